export { compareErrors, type ErrorComparison, type ErrorRow } from "./compare/errors.js";
export { describeVersion, type VersionHistory } from "./compare/history.js";
export {
  describeEvents,
  describeSteps,
  type Machine,
  type MachineEdge,
  type MachineEvent,
  type MachineRow,
} from "./compare/machines.js";
export {
  compareMessage,
  MESSAGE_KINDS,
  type MessageKind,
  type MessageOptions,
} from "./compare/messages.js";
export {
  type Negotiation,
  type NegotiationConnection,
  type NegotiationOptions,
  type NegotiationStep,
  negotiate,
} from "./compare/negotiation.js";
export {
  ADDRESS_CLASSES,
  explainWithholding,
  listWithholdings,
  type Withholding,
} from "./compare/reasons.js";
export type { PeerOptions, Rendition, VersionOptions } from "./compare/rendition.js";
export { parseRoute, type RouteText } from "./compare/route-text.js";
export { compareRoute } from "./compare/routes.js";
export {
  compareStateMachines,
  describeResponse,
  type MachineComparison,
  type MachineResponse,
  type ResponseRow,
} from "./compare/state-machines.js";
export {
  compareTable,
  type TableComparison,
  type TableCost,
  type TableOptions,
} from "./compare/table.js";
export { decode, decodeStream } from "./decode/decode.js";
export { type EncodeOptions, encode, type JsonLine, toJsonLine } from "./decode/json-lines.js";
export { describeInferences, describeReaction } from "./decode/summary.js";
export type * from "./decode/types.js";
export { type FieldRow, fieldRows, fieldsWithRole } from "./fields.js";
export { listVersions, type VersionInfo, type VersionName } from "./versions.js";
