import { formatAsPath, type WithheldReason } from "@polybgp/core";
import { paint } from "@polybgp/daemon/text/style";
import type { Candidate, Delivery, Explanation, FilteredReason } from "@polybgp/rib";
import { type Cell, indent, tableLines } from "../output/table.js";
import { nextHopOf, otherAttributes } from "./routes.js";
import { counted, FILTERED, INELIGIBLE, STEPS, WITHHELD } from "./words.js";

function verdict({ best, ineligible, lostAt }: Candidate): Cell {
  if (best) return { text: "best", style: "green" };
  return ineligible
    ? { text: `ineligible: ${INELIGIBLE[ineligible]}`, style: "yellow" }
    : `lost at ${lostAt}`;
}

function candidateRow(route: Candidate): Cell[] {
  return [
    route.from,
    verdict(route),
    nextHopOf(route),
    route.origin,
    formatAsPath(route.asPath) || "-",
    otherAttributes(route).join(", "),
  ];
}

function outcomeOf({ outcome, reason, route, networks = [] }: Delivery): [Cell, string] {
  if (outcome === "withheld") {
    return [{ text: outcome, style: "yellow" }, `${reason}: ${WITHHELD[reason as WithheldReason]}`];
  }
  if (outcome === "filtered") return ["not sent", FILTERED[reason as FilteredReason]];
  if (outcome === "no-route") return ["not sent", "no route is eligible"];
  const words: string[] = route
    ? [
        `path ${formatAsPath(route.asPath) || "empty"}`,
        `next hop ${route.nextHop}`,
        ...otherAttributes(route),
      ]
    : [];
  if (route?.splitFrom && outcome === "sent") words.unshift(`split from ${route.splitFrom}`);
  if (outcome === "split") {
    const range: string =
      networks.length > 2 ? `${networks[0]} to ${networks.at(-1)}` : networks.join(" and ");
    words.unshift(`as ${counted(networks.length, "network")} (${range})`);
  }
  return [{ text: outcome, style: "green" }, words.join(", ")];
}

function deliveryRows(delivery: Delivery): Cell[][] {
  const [outcome, detail]: [Cell, string] = outcomeOf(delivery);
  return [
    [delivery.peer, outcome, delivery.pending ? `${detail} (yet to be told)` : detail],
    ...(delivery.lost ?? []).map((loss: string): Cell[] => [
      "",
      "",
      { text: `in translation: ${loss}`, style: "dim" },
    ]),
  ];
}

/** Every candidate, the step that chose among them, and what each peer was given. */
export function explanationLines({
  prefix,
  candidates,
  decidedBy,
  deliveries,
}: Explanation): string[] {
  const headings: string[] = ["FROM", "RESULT", "NEXT HOP", "ORIGIN", "AS PATH", "NOTES"];
  return [
    paint("bold", `Routes for ${prefix}`),
    ...indent(
      candidates.length > 0 ? tableLines(headings, candidates.map(candidateRow)) : ["none"],
    ),
    "",
    decidedBy
      ? `Decided by ${paint("bold", decidedBy)}: ${STEPS[decidedBy]}.`
      : "No route is eligible.",
    "",
    paint("bold", "What each established peer gets"),
    ...indent(
      deliveries.length > 0
        ? tableLines([], deliveries.flatMap(deliveryRows))
        : ["no peer is established"],
    ),
  ];
}
