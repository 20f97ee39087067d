// The parts from which a version of BGP, or a route table, is built.

export { encodeChecked, errorRow, FAULTS, faultsOf } from "./errors.js";
export * from "./machine/before-bgp4.js";
export type * from "./machine/dialect.js";
export * from "./machine/session.js";
export * from "./machine/steps.js";
export * from "./machine/thirteen-events.js";
export * from "./machine/times.js";
export * from "./routes/address.js";
export * from "./routes/as-path.js";
export * from "./routes/attribute-types.js";
export { DIRECTIONS, ORIGINS } from "./routes/attributes.js";
export { isKnownAttribute, UNKNOWN_FLAGS } from "./routes/canonical.js";
export * from "./routes/classful.js";
export * from "./routes/communities.js";
export * from "./routes/flat-path.js";
export * from "./routes/losses.js";
export { formatNlri, nlriSize, nlriWord, writeIpv4Nlri } from "./routes/nlri.js";
export * from "./routes/prefix.js";
export * from "./wire/attribute-list.js";
export * from "./wire/authentication.js";
export * from "./wire/header.js";
export * from "./wire/marker.js";
export * from "./wire/notification.js";
export { dissectWith, OctetReader } from "./wire/octet-reader.js";
export { checkRange } from "./wire/octet-writer.js";
export * from "./wire/octets.js";
