import { formatAsPath, type Hop, type Route, type UnknownAttribute } from "@polybgp/core";
import type { ListedRoute } from "@polybgp/daemon/queries";
import type { OutgoingRoute, TableRoute } from "@polybgp/rib";
import type { Cell } from "../output/table.js";
import { INELIGIBLE } from "./words.js";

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

/** The attributes that not every route has, in words. */
export function otherAttributes(route: Route): string[] {
  const { aggregator, communities = [], extendedCommunities = [], largeCommunities = [] } = route;
  const named: [string, string | number | undefined][] = [
    ["local-pref", route.localPref],
    ["med", route.med],
    ["metric", route.metric],
    [
      "communities",
      [...communities, ...extendedCommunities, ...largeCommunities].join(" ") || undefined,
    ],
    ["directions", route.directions?.map((hop: Hop): string => hop.direction).join(" ")],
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

/** One route as a row of a table. */
export function routeRow(route: ListedRoute): Cell[] {
  const { best, ineligible, reason, splitFrom }: Partial<TableRoute & OutgoingRoute> = route;
  const notes: string[] = otherAttributes(route);
  if (splitFrom) notes.unshift(`split from ${splitFrom}`);
  if (reason) notes.unshift(`withheld: ${reason}`);
  if (ineligible) notes.unshift(`ineligible: ${INELIGIBLE[ineligible]}`);
  return [
    best ? { text: "*", style: "green" } : undefined,
    route.prefix,
    route.from,
    nextHopOf(route),
    route.origin,
    formatAsPath(route.asPath) || "-",
    { text: notes.join(", "), style: reason || ineligible ? "yellow" : undefined },
  ];
}
