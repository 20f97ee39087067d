export { AttributeCode } from "./attributes/codes.js";
export type * from "./messages/types.js";
export { type Bgp4, bgp4 } from "./protocol.js";
