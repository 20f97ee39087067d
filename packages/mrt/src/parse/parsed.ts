// Records that have been checked and taken apart, with their routes still in octets.

import type { Family } from "@polybgp/core";
import type { MrtHeader, MrtPeer, PeerIndexRecord, StateRecord } from "../types.js";
import type { RecordedAttributes } from "./attributes.js";
import type { Fields } from "./fields.js";
import type { PrefixList } from "./prefixes.js";

/** What is said of a route beside its prefix. */
export interface Path {
  readonly attributes: RecordedAttributes;
  /** 4, 16 or 32 octets, or none if none was recorded. */
  readonly nextHop: Uint8Array;
}

export interface ParsedEntry extends Path {
  readonly peer: MrtPeer;
  readonly originated: number;
  readonly pathId: number | undefined;
}

export interface ParsedRib {
  readonly kind: "rib";
  readonly header: MrtHeader;
  readonly family: Family;
  readonly multicast: boolean;
  /** One prefix, as NLRI. */
  readonly prefix: Uint8Array;
  readonly entries: readonly ParsedEntry[];
}

/** One list of an UPDATE. Withdrawn prefixes have no path. */
export interface UpdatePart extends PrefixList {
  readonly path: Path | undefined;
}

/** What a subtype says of how its message reads. */
export interface MessageFormat {
  readonly width: 2 | 4;
  readonly addPath: boolean;
  readonly sent: boolean;
}

/** The routes of an UPDATE. Any other message has none. */
export interface UpdateContent {
  /** Withdrawals come first. */
  readonly parts: readonly UpdatePart[];
  /** The AFI and SAFI of any routes in it that are no plain prefixes. */
  readonly otherFamily: Uint8Array | undefined;
}

export interface ParsedMessage extends UpdateContent {
  readonly kind: "message";
  readonly header: MrtHeader;
  readonly peer: MrtPeer;
  readonly local: MrtPeer;
  readonly format: MessageFormat;
  /** The Type of the BGP header, and all that follows it. */
  readonly code: number;
  readonly body: Fields;
}

export interface ParsedOther {
  readonly kind: "other";
  readonly header: MrtHeader;
  readonly body: Uint8Array;
}

export type Parsed = PeerIndexRecord | StateRecord | ParsedRib | ParsedMessage | ParsedOther;
