import { formatFlow } from "@polybgp/core";
import { named } from "@polybgp/daemon/text/names";
import type { FlowDelivery, FlowIneligibleReason, TableFlow } from "@polybgp/rib";
import { type Cell, tableLines } from "../output/table.js";
import { byRule, pathOf } from "./routes.js";
import { INELIGIBLE } from "./words.js";

const INVALID: Readonly<Record<FlowIneligibleReason, string>> = {
  ...INELIGIBLE,
  "no-destination": "it has no destination prefix",
  "no-route": "no unicast route covers its destination",
  originator: "the route to its destination came from another router",
  "first-as": "the route to its destination came through another AS",
  "more-specific": "a route within its destination came from another AS",
  pending: "it is still being validated",
};

function notesOf({ ineligible, rule, stale, sentTo, deliveries = [] }: TableFlow): string {
  const withheld: string[] = deliveries
    .filter(({ outcome }: FlowDelivery): boolean => outcome === "withheld")
    .map(({ peer, reason }: FlowDelivery): string => `${peer} (${reason})`);
  return [
    ...(ineligible
      ? [`ineligible: ${INVALID[ineligible]}${ineligible === "policy" ? byRule(rule) : ""}`]
      : []),
    ...(stale ? ["stale"] : []),
    ...(sentTo.length > 0 ? [`sent to ${named(sentTo)}`] : []),
    ...(withheld.length > 0 ? [`withheld from ${named(withheld)}`] : []),
  ].join("; ");
}

/** Every flow specification, with * on those in use. */
export function flowLines(flows: readonly TableFlow[]): string[] {
  if (flows.length === 0) return ["There are no flows."];
  return tableLines(
    ["", "FROM", "FLOW", "AS PATH", "NOTES"],
    flows.map((flow: TableFlow): Cell[] => [
      flow.best ? { text: "*", style: "green" } : undefined,
      flow.from,
      formatFlow(flow),
      pathOf(flow),
      { text: notesOf(flow), style: flow.ineligible ? "yellow" : undefined },
    ]),
  );
}
