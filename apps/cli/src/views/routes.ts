import { formatAsPath, type Hop, type Route, type UnknownAttribute } from "@polybgp/core";
import { communityName } from "@polybgp/core/toolkit";
import type { ListedRoute } from "@polybgp/daemon/queries";
import type { OutgoingRoute, TableRoute } from "@polybgp/rib";
import type { Cell } from "../output/table.js";
import { formatDuration, INELIGIBLE } from "./words.js";

/** The headings of `routeRow`. The first column marks the best route. */
export const ROUTE_HEADINGS: readonly string[] = [
  "",
  "PREFIX",
  "FROM",
  "NEXT HOP",
  "ORIGIN",
  "AS PATH",
  "NOTES",
];

function withName(community: string): string {
  return communityName(community) ?? community;
}

/** A route's path, with any confederation's part in front. */
export function pathOf(
  { asPath, confedPath }: Pick<Route, "asPath" | "confedPath">,
  empty = "-",
): string {
  return formatAsPath(asPath, confedPath) || empty;
}

/** The attributes that not every route has, in words. */
export function otherAttributes(route: Route): string[] {
  const { aggregator, communities = [], extendedCommunities = [], largeCommunities = [] } = route;
  const named: [string, string | number | undefined][] = [
    ["path-id", route.pathId],
    ["local-pref", route.localPref],
    ["med", route.med],
    ["metric", route.metric],
    [
      "communities",
      [...communities.map(withName), ...extendedCommunities, ...largeCommunities].join(" ") ||
        undefined,
    ],
    ["directions", route.directions?.map((hop: Hop): string => hop.direction).join(" ")],
    ["otc", route.otc],
    ["link-local", route.linkLocalNextHop],
    ["aggregator", aggregator && `${aggregator.as} ${aggregator.address}`],
    ["originator", route.originatorId],
    ["clusters", route.clusterList?.join(" ")],
    [
      "unknown attributes",
      route.unknown?.map(({ code }: UnknownAttribute): number => code).join(" "),
    ],
  ];
  const words: string[] = route.atomicAggregate ? ["atomic-aggregate"] : [];
  for (const [name, value] of named) if (value !== undefined) words.push(`${name} ${value}`);
  return words;
}

/** A route's next hop. One of our own has all zeros, which stand for us. */
export function nextHopOf({ nextHop }: Route): string {
  return nextHop === "0.0.0.0" || nextHop === "::" ? "self" : nextHop;
}

/** What the table knows of a route beside its attributes, in words. */
export function standing({ stale, rpki, aspa, damping }: Partial<TableRoute>): string[] {
  const reuse: string = damping?.reuseIn ? ` (reused in ${formatDuration(damping.reuseIn)})` : "";
  return [
    ...(stale ? ["stale"] : []),
    ...(rpki ? [`rpki ${rpki}`] : []),
    ...(aspa ? [`aspa ${aspa}`] : []),
    ...(damping ? [`flap penalty ${Math.round(damping.penalty)}${reuse}`] : []),
  ];
}

/** The rule that decided, as an aside. */
export function byRule(rule: string | undefined): string {
  if (rule === undefined) return "";
  return rule === "default" ? " (no rule accepts it)" : ` (rule ${rule})`;
}

/** Why a route takes no part in the decision, if it does not. */
export function whyIneligible({ ineligible, rule }: Partial<TableRoute>): string | undefined {
  return (
    ineligible &&
    `ineligible: ${INELIGIBLE[ineligible]}${byRule(ineligible === "policy" ? rule : undefined)}`
  );
}

/** One route as a row of a table. */
export function routeRow(route: ListedRoute): Cell[] {
  const known: Partial<TableRoute & OutgoingRoute> = route;
  const { best, reason, splitFrom } = known;
  const trouble: string | undefined = reason ? `withheld: ${reason}` : whyIneligible(known);
  const notes: string[] = [
    ...(trouble ? [trouble] : []),
    ...(splitFrom ? [`split from ${splitFrom}`] : []),
    ...standing(known),
    ...otherAttributes(route),
  ];
  return [
    best ? { text: "*", style: "green" } : undefined,
    route.prefix,
    route.from,
    nextHopOf(route),
    route.origin,
    pathOf(route),
    { text: notes.join(", "), style: trouble ? "yellow" : undefined },
  ];
}
