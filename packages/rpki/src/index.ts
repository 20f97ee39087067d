export type { RecordChanges } from "./records/changes.js";
export { JsonReader } from "./records/json-reader.js";
export { type Applied, type RecordCounts, RecordSet } from "./records/record-set.js";
export { RtrClient } from "./rtr/client.js";
export { RtrError } from "./rtr/errors.js";
export type * from "./rtr/events.js";
export { decodePdu, encodePdu, type Intervals, type Pdu } from "./rtr/pdu.js";
export type * from "./types.js";
