export type {
  Aggregate,
  BestChange,
  Candidate,
  Changes,
  DecisionStep,
  Delivery,
  Explanation,
  FilteredReason,
  IneligibleReason,
  LocalRoute,
  Match,
  OutgoingRoute,
  Policy,
  PrefixPaths,
  Resolver,
  RibSize,
  RouteCounts,
  RouteQuery,
  Rule,
  TableRoute,
  TieBreak,
} from "@polybgp/rib";
export { checkOptions } from "./config/plan.js";
export { NetworkError, OptionError, type OptionPath, type OptionProblem } from "./errors.js";
export type * from "./options.js";
export type * from "./platform.js";
export { probe } from "./probe/probe.js";
export type { ServiceStatuses } from "./services/registry.js";
export { Speaker } from "./speaker.js";
export type { Tap, TappedConnection } from "./tap.js";
export type * from "./types.js";
