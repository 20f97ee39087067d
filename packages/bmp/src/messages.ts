// BMP's messages as plain data. The BGP messages within them are hex, whole.

/** Which table a Route Monitoring message shows (RFC 7854 §5, RFC 8671, RFC 9069). */
export type View = "pre-policy" | "post-policy" | "loc-rib" | "out" | "out-pre-policy";

/** The Per-Peer Header (RFC 7854 §4.2). */
export interface PeerHeader {
  /** 0 for a global peer, 1 and 2 for one of an instance, and 3 for the Loc-RIB. */
  readonly type: number;
  /** The bits of `PeerFlag`. Encoding sets `IPV6` for an IPv6 address. */
  readonly flags: number;
  /** Eight octets in hex. Missing if all are zero. */
  readonly distinguisher?: string;
  readonly address: string;
  readonly as: number;
  readonly identifier: string;
  /** In seconds since 1970. 0 is unknown. */
  readonly time: number;
  readonly microseconds: number;
}

/** One type, length and value. It has `text`, `code` or `data` (in hex), as its type demands. */
export type Information =
  | { readonly type: number; readonly text: string }
  | { readonly type: number; readonly code: number }
  | { readonly type: number; readonly data: string };

/** One counter or gauge (RFC 7854 §4.8). One of another form has `data`, in hex. */
export type Statistic =
  | { readonly type: number; readonly value: number; readonly afi?: number; readonly safi?: number }
  | { readonly type: number; readonly data: string };

interface Common<T extends string> {
  readonly version: 3;
  readonly type: T;
}

interface AboutPeer<T extends string> extends Common<T> {
  readonly peer: PeerHeader;
}

/** RFC 7854 §4.6. */
export interface RouteMonitoring extends AboutPeer<"route-monitoring"> {
  readonly update: string;
}

/** RFC 7854 §4.8. */
export interface StatisticsReport extends AboutPeer<"statistics"> {
  readonly statistics: readonly Statistic[];
}

/** RFC 7854 §4.9 and RFC 9069 §5.3. */
export interface PeerDown extends AboutPeer<"peer-down"> {
  /** One of `DownReason`, which says which of the others follows. */
  readonly reason: number;
  readonly notification?: string;
  /** The number of the state machine's event, or 0. */
  readonly event?: number;
  readonly information?: readonly Information[];
  /** What follows any other reason, in hex. */
  readonly data?: string;
}

/** RFC 7854 §4.10 and RFC 9736. */
export interface PeerUp extends AboutPeer<"peer-up"> {
  readonly localAddress: string;
  readonly localPort: number;
  readonly remotePort: number;
  readonly sentOpen: string;
  readonly receivedOpen: string;
  readonly information: readonly Information[];
}

/** RFC 7854 §4.3 and §4.5. */
export interface SessionMessage extends Common<"initiation" | "termination"> {
  readonly information: readonly Information[];
}

/** RFC 7854 §4.7. */
export interface RouteMirroring extends AboutPeer<"route-mirroring"> {
  readonly information: readonly Information[];
}

/** A message of a type that we do not know, which a collector must ignore. */
export interface UnknownMessage extends Common<"unknown"> {
  readonly code: number;
  /** In hex. */
  readonly data: string;
}

/** Any message. */
export type BmpMessage =
  | RouteMonitoring
  | StatisticsReport
  | PeerDown
  | PeerUp
  | SessionMessage
  | RouteMirroring
  | UnknownMessage;
