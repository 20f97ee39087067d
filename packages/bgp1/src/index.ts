export type { Bgp1Message, NetworkEntry } from "./messages.js";
export { bgp1 } from "./protocol.js";
