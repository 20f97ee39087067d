// What RFC 1267 keeps of RFC 1163. Only the workspace can import this, as `@polybgp/bgp2/shared`:
// BGP-3's build takes a copy, so that each version installs with core alone.

export { Code } from "./attributes.js";
export { STATE_TABLE } from "./fsm.js";
export type {
  DecodedAttribute,
  MessageOf,
  OpenBody,
  PathAttribute,
  ProtocolOf,
} from "./messages.js";
export { errorsWith } from "./notification.js";
export { protocolOf } from "./protocol.js";
export { RULES } from "./rules.js";
export type { OpenFormat } from "./text.js";
