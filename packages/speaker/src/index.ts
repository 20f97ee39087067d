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
  PeerPreview,
  Policy,
  PrefixPaths,
  Resolver,
  RibSize,
  RouteCounts,
  RouteQuery,
  RouteTotal,
  Rule,
  Surroundings,
  TableFlow,
  TableRoute,
  TieBreak,
} from "@polybgp/rib";
export { NamedSet } from "@polybgp/rib";
export { checkOptions } from "./config/plan.js";
export { NetworkError, OptionError, type OptionPath, type OptionProblem } from "./errors.js";
export type * from "./options.js";
export type * from "./platform.js";
export { probe } from "./probe/probe.js";
export type * from "./services/statuses.js";
export { Speaker } from "./speaker.js";
export type { Tap, TappedConnection } from "./tap.js";
export type * from "./types.js";
