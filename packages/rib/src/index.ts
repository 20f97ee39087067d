export { checkPolicy } from "./policy/policy.js";
export { Rib } from "./rib.js";
export type * from "./types.js";
