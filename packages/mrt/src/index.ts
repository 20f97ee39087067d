export { checkChange } from "./canonical.js";
export { MrtError, type MrtFault } from "./errors.js";
export { readRoutes } from "./routes.js";
export type * from "./types.js";
