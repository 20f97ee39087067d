import type { Bgp4Message } from "@polybgp/bgp4";
import type { Family, PathAttributes, RouteChange } from "@polybgp/core";
import type { MrtError } from "./errors.js";

/** The octets of a file, whole or in pieces: plain, gzip or bzip2. */
export type MrtInput = Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/** How to read a file. */
export interface ReadOptions {
  /** Told of each malformed record or table entry, which is then skipped. Default: throw it. */
  readonly onMalformed?: (error: MrtError) => void;
  /**
   * Told of each sound record with something that `readRoutes` and `dumpLines` leave out, such as
   * `multicast routes`. Records of one kind are told of in the same words.
   */
  readonly onIgnored?: (what: string) => void;
  /** Takes the place of the portable gzip decoder, where the platform has a faster one. */
  readonly gunzip?: (compressed: AsyncIterable<Uint8Array>) => AsyncIterable<Uint8Array>;
}

/** How to read a file's routes and states. */
export interface TimelineOptions extends ReadOptions {
  /** Whether any of some prefixes, given as NLRI, is of interest. If not, they may be left out. */
  readonly wants?: (family: Family, prefixes: Uint8Array) => boolean;
}

/** One end of a recorded connection. */
export interface MrtPeer {
  readonly address: string;
  readonly as: number;
  /** The BGP Identifier, which only TABLE_DUMP_V2 records. */
  readonly identifier?: string;
}

/** Unicast routes that one peer announced or withdrew. */
export interface MrtChange extends RouteChange {
  readonly peer: MrtPeer;
  /** When it was heard, in seconds since 1970. */
  readonly time: number;
  /** RFC 7911. A change that has one has one prefix. */
  readonly pathId?: number;
}

/** The common header (RFC 6396 §2 and §3). */
export interface MrtHeader {
  /** In seconds since 1970. */
  readonly time: number;
  readonly microseconds?: number;
  readonly type: number;
  readonly subtype: number;
}

/** The peers that the following table records refer to (RFC 6396 §4.3.1). */
export interface PeerIndexRecord extends MrtHeader {
  readonly kind: "peer-index";
  /** The collector's BGP Identifier. */
  readonly collector: string;
  readonly view: string;
  readonly peers: readonly MrtPeer[];
}

/** One peer's route in a table. */
export interface RibEntry extends PathAttributes {
  readonly peer: MrtPeer;
  /** When it was heard, in seconds since 1970. */
  readonly originated: number;
  /** RFC 7911. */
  readonly pathId?: number;
}

/** The routes of one prefix in a table (RFC 6396 §4.2 and §4.3.2). */
export interface RibRecord extends MrtHeader {
  readonly kind: "rib";
  readonly prefix: string;
  readonly multicast: boolean;
  readonly entries: readonly RibEntry[];
}

/** A BGP message (RFC 6396 §4.4.2). One that breaks the protocol has `error` and `data`. */
export interface MessageRecord extends MrtHeader {
  readonly kind: "message";
  readonly peer: MrtPeer;
  readonly local: MrtPeer;
  /** Whether the collector sent it, rather than the peer. */
  readonly sent: boolean;
  readonly message?: Bgp4Message;
  readonly error?: string;
  /** The whole message, in hex. */
  readonly data?: string;
}

/** A change of a connection's state: 1 is Idle and 6 is Established (RFC 6396 §4.4.1). */
export interface StateRecord extends MrtHeader {
  readonly kind: "state";
  readonly peer: MrtPeer;
  readonly oldState: number;
  readonly newState: number;
}

/** A record of another protocol or address family. */
export interface OtherRecord extends MrtHeader {
  readonly kind: "other";
  /** The Message field, in hex. */
  readonly data: string;
}

/** Any record, as plain data that survives JSON. */
export type MrtRecord = PeerIndexRecord | RibRecord | MessageRecord | StateRecord | OtherRecord;
