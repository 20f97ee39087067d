// What a program needs to read a speaker's options from a file, beside options of its own.

export { changesThatNeed } from "./config/difference.js";
export { POLICY } from "./config/keys/policy.js";
export { readCommunity, sortCommunities, wordsOf } from "./config/keys/routes.js";
export { CONFIGURATION_KEYS } from "./config/keys/speaker.js";
export {
  examine,
  type Findings,
  type PeerPlan,
  type Plan,
  planOf,
  type RangePlan,
} from "./config/plan.js";
export { isMapping, list, mapping, orOff, pick, settle } from "./config/reading/composites.js";
export {
  type Declarations,
  type Given,
  type Kind,
  refined,
  type Settled,
  type Shape,
} from "./config/reading/kind.js";
export {
  kebabCase,
  MAX_PROBLEMS,
  type Notation,
  Reading,
  type Warning,
} from "./config/reading/reading.js";
export {
  ADDRESS,
  FLAG,
  integer,
  keyword,
  PATH,
  scalar,
  seconds,
  TEXT,
  wholeSeconds,
} from "./config/reading/scalars.js";
export {
  type Endpoint,
  formatEndpoint,
  MAX_UINT32,
  readAddress,
  readAs,
  readEndpoint,
  readInteger,
  readKeyword,
  readPrefix,
  readSeconds,
  readVersion,
} from "./config/reading/text.js";
