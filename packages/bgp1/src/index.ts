export type { Bgp1Message, NetworkEntry } from "./messages.js";
export { type Bgp1, bgp1 } from "./protocol.js";
