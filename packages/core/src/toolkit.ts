// The parts from which a version of BGP, or a route table, is built.

export { encodeChecked, errorRow, FAULTS, faultsOf, listed } from "./errors.js";
export { decodeFlowActions } from "./flows/actions.js";
export { FLOW_MATCH_KEYS } from "./flows/components.js";
export { decodeFlowMatch, encodeFlowMatch } from "./flows/match.js";
export {
  FLOW_FAMILIES,
  flowDestination,
  flowOrder,
  splitFlowRules,
  writeFlowRule,
} from "./flows/rules.js";
export * from "./machine/before-bgp4.js";
export type * from "./machine/dialect.js";
export * from "./machine/peer-as.js";
export * from "./machine/session.js";
export type { Machinery, Occasion } from "./machine/state-table.js";
export * from "./machine/steps.js";
export * from "./machine/thirteen-events.js";
export { CONNECT_RETRY, HOLD_TIME, keepaliveTime } from "./machine/times.js";
export {
  addressSize,
  FAMILIES,
  familyOf,
  formatAddress,
  formatIpv4,
  isHostAddress,
  parseAddress,
  parseIpv4,
} from "./routes/address.js";
export {
  AS_CONFED_SEQUENCE,
  AS_CONFED_SET,
  AS_SEQUENCE,
  AS_SET,
  AS_TRANS,
  confedEnd,
  isAsPath,
  MAX_SEGMENT,
  mergeAs4Path,
  narrowAs,
  readAsPath,
  readConfedPath,
  writeAsPath,
  writeConfedPath,
} from "./routes/as-path.js";
export { AttributeCode, type AttributeType, attributeType } from "./routes/attribute-types.js";
export { DIRECTIONS, ORIGINS } from "./routes/attributes.js";
export { isKnownAttribute, UNKNOWN_FLAGS } from "./routes/canonical.js";
export * from "./routes/classful.js";
export * from "./routes/communities.js";
export * from "./routes/flat-path.js";
export * from "./routes/losses.js";
export { formatNlri, nlriSize, nlriWord } from "./routes/nlri.js";
export * from "./routes/prefix.js";
export {
  type Attribute,
  type AttributeCodeExcept,
  AttributeCursor,
  EXTENDED_LENGTH,
  OPTIONAL,
  PARTIAL,
  TRANSITIVE,
  writeAttributeHeader,
  writeAttributeList,
} from "./wire/attribute-list.js";
export * from "./wire/authentication.js";
export * from "./wire/header.js";
export * from "./wire/marker.js";
export * from "./wire/notification.js";
export { dissectWith, OctetReader } from "./wire/octet-reader.js";
export { checkRange } from "./wire/octet-writer.js";
export * from "./wire/octets.js";
