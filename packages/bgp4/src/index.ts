export type * from "./messages.js";
export { bgp4 } from "./protocol.js";
