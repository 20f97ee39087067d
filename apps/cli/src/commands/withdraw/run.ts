import type { Params } from "@polybgp/daemon/control/protocol";
import type { ClientOptions } from "../../registration.js";
import { sendFlow, sendOrders } from "../announce/orders.js";

/** Withdraws routes of our own. A prefix that is none is a failure, after the rest are done. */
export function withdraw(words: readonly string[], options: ClientOptions): Promise<void> {
  return sendOrders("withdraw", words, options);
}

/** Withdraws a flow specification of our own. */
export function withdrawFlow(options: ClientOptions & Params): Promise<void> {
  return sendFlow("withdraw", options);
}
