import type { Params } from "@polybgp/daemon/control/protocol";
import { readRouteFlags } from "@polybgp/daemon/local-route";
import type { ClientOptions } from "../../registration.js";
import { holdRoutes } from "./ephemeral.js";
import { sendFlow, sendOrders } from "./orders.js";

/** The flags of `polybgp announce`. */
export type AnnounceOptions = ClientOptions & Params;

/** Originates routes in the running daemon. */
export function announce(words: readonly string[], options: AnnounceOptions): Promise<void> {
  const { control: _, json: __, ephemeral, ...flags } = options;
  // The daemon reads the flags too, but a wrong call is one whether or not it is running.
  readRouteFlags(flags);
  return ephemeral
    ? holdRoutes(words, options, flags)
    : sendOrders("announce", words, options, flags);
}

/** Originates a flow specification, or replaces ours that has the same match. */
export function announceFlow(options: AnnounceOptions): Promise<void> {
  return sendFlow("announce", options);
}
