export { checkChange } from "./canonical.js";
export { dumpLines } from "./dump/lines.js";
export { MrtError, type MrtFault } from "./errors.js";
export { decompress } from "./input/decompress.js";
export { readRecords } from "./records.js";
export { readRoutes } from "./routes.js";
export type * from "./types.js";
export { type TableEntry, TableWriter, type TableWriterOptions } from "./writer.js";
