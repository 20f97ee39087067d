export { checkChange, checkCondition, checkPolicy, policyWarnings } from "./checks.js";
export * from "./route-filter.js";
export type * from "./types.js";
export { NamedSet, type PackedSet } from "./values/named-set.js";
