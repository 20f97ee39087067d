export * from "./policy/index.js";
export { Rib } from "./rib.js";
export { checkDamping } from "./table/damping.js";
export type * from "./types.js";
