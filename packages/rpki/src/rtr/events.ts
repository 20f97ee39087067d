import type { RecordChanges } from "../records/changes.js";

/** `query` is for the next connection or query, and `deadline` for the cache's answer. */
export type RtrTimer = "query" | "deadline" | "expire";

/** What happens to an `RtrClient`. */
export type RtrEvent =
  | { readonly type: "start" | "connected" }
  | { readonly type: "data"; readonly octets: Uint8Array }
  | { readonly type: "closed"; readonly cause?: string }
  | { readonly type: "timer"; readonly timer: RtrTimer }
  /** The last `update` is dealt with. Pass on what `RecordSet.apply` found, or why it threw. */
  | {
      readonly type: "applied";
      readonly mismatch?: "duplicate" | "unknown";
      readonly failure?: string;
    };

/** What an `RtrClient` asks for. */
export type RtrAction =
  /** After `close`, report nothing more of that connection. */
  | { readonly type: "connect" | "close" }
  | { readonly type: "send"; readonly octets: Uint8Array }
  /** It replaces a running timer of that name. Without seconds, it stops it. */
  | { readonly type: "timer"; readonly timer: RtrTimer; readonly seconds?: number }
  /** Apply these to the cache's records, or if `isWhole` to an empty set; then report `applied`. */
  | { readonly type: "update"; readonly changes: RecordChanges; readonly isWhole: boolean }
  /** The cache's records may no longer be used. */
  | { readonly type: "flush"; readonly reason: string }
  | { readonly type: "problem"; readonly reason: string };

/** Where an `RtrClient` stands. */
export type RtrState = "down" | "connecting" | "syncing" | "ready";
