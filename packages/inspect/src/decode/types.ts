import type { Family, Fault, Field, Handling, Message, WireFormat } from "@polybgp/core";
import type { VersionInfo, VersionName } from "../versions.js";

/** What to take as given, whatever the OPENs say or the octets suggest. */
export interface DecodeOptions {
  readonly version?: VersionName;
  readonly fourOctetAs?: boolean;
  /** The families whose prefixes follow a path identifier. */
  readonly addPath?: readonly Family[];
  /** The same for families beyond unicast, by names such as `vpnv4`, `evpn` or `1/4`. */
  readonly otherAddPath?: readonly string[];
  /** Read only TCP connections on these ports. Default: port 179, and any that looks like BGP. */
  readonly ports?: readonly number[];
  /**
   * End a capture with a remark that counts the packets that were not read, by cause.
   * Default: true in `decodeStream`, and false in `decode`.
   */
  readonly countSkipped?: boolean;
}

/** Where in a capture something was found. */
export interface Place {
  /** The packet that completed it, counted from 1. */
  readonly packet: number;
  /** Seconds since 1970, where the capture has them. */
  readonly time?: number;
  /** An address and a port. */
  readonly source: string;
  readonly destination: string;
}

/** A NOTIFICATION's numbers and name. BGP-1's opcode stands as the code. */
export interface ErrorNumber {
  /** Such as `3/6`, or `8` in BGP-1. */
  readonly number: string;
  readonly code: number;
  readonly subcode: number;
  readonly name: string;
}

/** What is wrong with a message. */
export interface Problem {
  /** From the start of the message. */
  readonly offset: number;
  readonly cause: string;
  readonly fault: Fault;
  /** Other than `reset` where the version spares the connection. */
  readonly handling: Handling;
  /** The NOTIFICATION that reports it, if the version has one. */
  readonly notification?: ErrorNumber & { readonly hex: string };
}

/** What was inferred from the octets, since the input has no OPENs that settle it. */
export type Inference = "version" | "as-width" | "add-path";

/** One message, good or bad. */
export interface DecodedMessage extends VersionInfo {
  readonly kind: "message";
  /** Set for a message of BMP, whose `version` and `edition` are then BMP's. */
  readonly protocol?: "bmp";
  /** The BGP messages within one of BMP. Their fields are among its own too. */
  readonly contained?: readonly DecodedMessage[];
  /** In lower case; `unknown` when the header is at fault. */
  readonly type: string;
  readonly hex: string;
  /** After a fault, those that were read before it. */
  readonly fields: readonly Field[];
  /** The gist in one line, such as `announces 10.0.0.0/8`. It may be empty. */
  readonly summary: string;
  /** As the version's own `decode` gives it, unless that failed. */
  readonly message?: Message;
  /** Where there is more to say: `message` with the keys `name` and `readable` that JSON has. */
  readonly readable?: Message;
  readonly problem?: Problem;
  /** How it was read. */
  readonly format: WireFormat;
  /** The families beyond unicast whose routes were read with path identifiers. */
  readonly otherAddPath?: readonly string[];
  readonly inferred: readonly Inference[];
  readonly place?: Place;
}

/** Part of a message, the rest of which the capture lacks. */
export interface Fragment {
  readonly kind: "fragment";
  /** That of the messages around it. */
  readonly version: number;
  readonly hex: string;
  readonly reason: string;
  readonly place: Place;
}

/** Something to know about the input itself. */
export interface Remark {
  readonly kind: "remark";
  readonly text: string;
  /** The file could not be read to its end. */
  readonly damaged: boolean;
}

/** What decoding finds. */
export type Decoded = DecodedMessage | Fragment | Remark;
