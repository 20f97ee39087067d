export {
  BFD_PORTS,
  type BfdPacket,
  type BfdState,
  decodePacket,
  describeDiagnostic,
  encodePacket,
} from "./packet.js";
export { BfdSession } from "./session.js";
export type * from "./types.js";
