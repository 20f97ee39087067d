export type { CeaseReason, ErrorCode, Fault, FaultDetails, Handling } from "./errors.js";
export { errorCodeOf, errorName, MessageError, ValueError } from "./errors.js";
export { decodeFlow, encodeFlow, formatFlow } from "./flows/flow.js";
export type * from "./flows/types.js";
export type * from "./machine/connection.js";
export type * from "./machine/extensions.js";
export type {
  Condition,
  EventDefinition,
  StateRow,
  StateTable,
  Step,
  Stimulus,
  Transition,
} from "./machine/state-table.js";
export { transitionsOf } from "./machine/state-table.js";
export type * from "./protocol.js";
export type { Family } from "./routes/address.js";
export { type AsPath, formatAsPath } from "./routes/as-path.js";
export * from "./routes/attributes.js";
export { decodeAttributes, encodeAttributes } from "./routes/canonical.js";
export { decodePrefixes, encodePrefixes } from "./routes/nlri.js";
export * from "./routes/route.js";
export type * from "./routes/writer.js";
export type * from "./wire/message.js";
export { OctetWriter } from "./wire/octet-writer.js";
