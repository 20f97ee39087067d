import { encodeFlow, type Flow, formatFlow, type Protocol } from "@polybgp/core";
import type { Aggregate, LocalRoute, Policy, TieBreak } from "@polybgp/rib";
import { EVERY_ADDRESS, formatSocketAddress, parseSocketAddress } from "../addresses.js";
import { formatPath, OptionError, type OptionPath } from "../errors.js";
import type { Listening } from "../net/listeners.js";
import type { SpeakerInput } from "../options.js";
import type { SocketAddress } from "../platform.js";
import type { LogEntry } from "../types.js";
import { Forecast } from "./forecast.js";
import { planGuards } from "./guards.js";
import type { PolicySteps } from "./keys/policy.js";
import { AGGREGATE, type CheckSettings, type ConfiguredRoute, checkOf } from "./keys/routes.js";
import type { BmpSettings, RpkiSettings } from "./keys/services.js";
import { CONFIGURATION_KEYS, type GivenOptions, SPEAKER } from "./keys/speaker.js";
import { type PeerPlan, PeerPlans, type RangePlan } from "./peers.js";
import { Policies } from "./policies.js";
import { settle } from "./reading/composites.js";
import { Reading, type Warning } from "./reading/reading.js";
import { formatEndpoint } from "./reading/text.js";
import { Review } from "./review.js";
import { type Audience, checkAggregate, checkRoute } from "./routes.js";

export type { PeerPlan, RangePlan } from "./peers.js";

/** A route that is announced only while its check passes. */
export interface CheckedRoute {
  readonly route: LocalRoute;
  readonly check: CheckSettings;
}

/** A whole configuration, checked and with its defaults. Each map is by name or by prefix. */
export interface Plan extends Listening {
  readonly as: number;
  readonly routerId: string;
  readonly clusterId: string;
  /** Its members are in ascending order, and ours is among them. */
  readonly confederation?: { readonly id: number; readonly members: readonly number[] };
  readonly tieBreak: TieBreak;
  readonly originationInterval: number;
  /** Those without a check. */
  readonly routes: ReadonlyMap<string, LocalRoute>;
  readonly checkedRoutes: ReadonlyMap<string, CheckedRoute>;
  readonly aggregates: ReadonlyMap<string, Aggregate>;
  /** By family and traffic, in words. */
  readonly flows: ReadonlyMap<string, Flow>;
  readonly peers: ReadonlyMap<string, PeerPlan>;
  readonly peerRanges: ReadonlyMap<string, RangePlan>;
  readonly rpki?: RpkiSettings;
  readonly bmp: readonly BmpSettings[];
  readonly warnings: readonly Omit<LogEntry, "octets">[];
}

/** So many routes are warned of, since a long list mostly has one cause. */
const MAX_ROUTE_WARNINGS = 10;

function planListen(review: Review): Map<string, SocketAddress> {
  const listen: Map<string, SocketAddress> = review.keyed(
    "listen",
    review.options.listen ?? [EVERY_ADDRESS],
    (text: string): [string, SocketAddress] => {
      const at: SocketAddress = parseSocketAddress(text);
      return [formatSocketAddress(at), at];
    },
  );
  // A socket on every address leaves the port to no other, and needs none.
  for (const [key, { address, port }] of listen) {
    const covered: boolean = listen.has(formatSocketAddress({ address: EVERY_ADDRESS, port }));
    if (covered && port !== 0 && address !== EVERY_ADDRESS) listen.delete(key);
  }
  return listen;
}

function planRoutes(review: Review, audience: Audience): Pick<Plan, "routes" | "checkedRoutes"> {
  const checkedRoutes: Map<string, CheckedRoute> = new Map();
  const forecast: Forecast = new Forecast(audience, review.options.aggregates ?? []);
  let warned = 0;
  const routes: Map<string, LocalRoute> = review.keyed(
    "routes",
    review.options.routes,
    (given: string | ConfiguredRoute, path: OptionPath): [string, LocalRoute] => {
      const entry: ConfiguredRoute = typeof given === "string" ? { prefix: given } : given;
      const { check: _, ...route } = entry;
      const check: CheckSettings | undefined = checkOf(entry);
      if (check) checkedRoutes.set(route.prefix, { route, check });
      review.attempt(path, (): void => checkRoute(route));
      // A faulty route or policy could not be tried.
      for (const message of review.problems.length > 0 ? [] : forecast.warningsOf(route)) {
        if (warned++ < MAX_ROUTE_WARNINGS) review.warn(path, "route", message);
      }
      return [route.prefix, route];
    },
  );
  if (warned > MAX_ROUTE_WARNINGS) {
    const message = `${warned - MAX_ROUTE_WARNINGS} more warnings of that kind are left out`;
    review.warn(["routes"], "route", message);
  }
  for (const prefix of checkedRoutes.keys()) routes.delete(prefix);
  return { routes, checkedRoutes };
}

function planLists(review: Review): Pick<Plan, "aggregates" | "flows"> {
  const { protocols, aggregates, flows } = review.options;
  review.keyed("protocols", protocols, (one: Protocol): [string, Protocol] => [
    `version ${one.version}`,
    one,
  ]);
  return {
    aggregates: review.keyed(
      "aggregates",
      aggregates,
      (given: Aggregate, path: OptionPath): [string, Aggregate] => {
        review.attempt(path, (): void => checkAggregate(given));
        return [given.prefix, AGGREGATE.settle(given)];
      },
    ),
    flows: review.keyed("flows", flows, (flow: Flow): [string, Flow] => [
      `${encodeFlow(flow).family} ${formatFlow({ match: flow.match })}`,
      flow,
    ]),
  };
}

function logEntryOf({ path, ...entry }: Warning): Omit<LogEntry, "octets"> {
  return path ? { ...entry, message: `${formatPath(path)}: ${entry.message}` } : entry;
}

/** The plan of options that have been read. It is of use only if the review then has no problems. */
function plan(review: Review, policies: Policies): Plan {
  const { as, routerId, clusterId = routerId, confederation } = review.options;
  const {
    tieBreak,
    originationInterval,
    rpki,
    bmp = [],
  } = settle(CONFIGURATION_KEYS, {
    ...review.options,
    routes: [],
    peers: [],
  });
  review.keyed("bmp", bmp, ({ address }: BmpSettings): [string, undefined] => [
    formatEndpoint(address),
    undefined,
  ]);
  const listen: Map<string, SocketAddress> = planListen(review);
  const { peers, ranges: peerRanges, guarded } = new PeerPlans(review, policies);
  return {
    ...{ as, routerId, clusterId, tieBreak, originationInterval, rpki, bmp },
    ...{ listen, peers, peerRanges },
    confederation: confederation
      ? {
          id: confederation.id,
          members: [...new Set([as, ...confederation.members])].sort(
            (a: number, b: number): number => a - b,
          ),
        }
      : undefined,
    ...planRoutes(review, { peers, peerRanges }),
    ...planLists(review),
    guards: planGuards(review, guarded, listen.size > 0),
    warnings: review.warnings.map(logEntryOf),
  };
}

/** Checks options and fills in their defaults. Throws an `OptionError`. */
export function planOf(options: SpeakerInput): Plan {
  const reading: Reading = new Reading();
  const given: GivenOptions = SPEAKER.read(options, reading);
  reading.conclude();
  const review: Review = new Review(given, reading.notation.missing);
  review.warnings.push(...reading.warnings);
  const result: Plan = plan(review, new Policies(review));
  if (review.problems.length > 0) throw new OptionError(review.problems);
  return result;
}

/** Checks options without starting anything, and gives their warnings. Throws an `OptionError`. */
export function checkOptions(options: SpeakerInput): LogEntry[] {
  return planOf(options).warnings.slice();
}

/** What is found in a configuration file, whose options were read with its own notation. */
export interface Findings extends Pick<Review, "problems" | "warnings"> {
  /** The rules of a further export policy of the file, which may use its sets and policies. */
  resolve(steps: PolicySteps, path: OptionPath): Policy;
}

/** Checks options that have been read against one another. */
export function examine(options: GivenOptions, missing: string): Findings {
  const review: Review = new Review(options, missing);
  const policies: Policies = new Policies(review);
  plan(review, policies);
  return {
    problems: review.problems,
    warnings: review.warnings,
    resolve: (steps: PolicySteps, path: OptionPath): Policy =>
      policies.resolve(steps, path, { side: "export" }),
  };
}
