// What RFC 1267 keeps of RFC 1163. It is no export of this package: BGP-3's build takes a copy, so
// that each version installs with core alone.

export { STATE_TABLE } from "./fsm.js";
export type { MessageOf, OpenBody, PathAttribute } from "./messages.js";
export { errorsWith } from "./notification.js";
export { protocolOf } from "./protocol.js";
export { RULES } from "./rules.js";
export type { OpenFormat } from "./text.js";
