export { checkChange, checkCondition, checkPolicy, policyWarnings } from "./checks.js";
export {
  type FilterInput,
  type FilterResult,
  RouteFilter,
  type RouteFilterOptions,
} from "./route-filter.js";
export { PolicyTrial, type RuleTally, type TrialResult, type TrialSource } from "./trial.js";
export type * from "./types.js";
export { NamedSet, type PackedSet } from "./values/named-set.js";
