import type { WithheldReason } from "@polybgp/core";
import { paint } from "@polybgp/daemon/text/style";
import type {
  Candidate,
  Delivery,
  Explanation,
  FilteredReason,
  OutgoingRoute,
  RpkiRecords,
} from "@polybgp/rib";
import { type Cell, indent, tableLines } from "../output/table.js";
import { byRule, nextHopOf, otherAttributes, pathOf, standing, whyIneligible } from "./routes.js";
import { counted, FILTERED, STEPS, WITHHELD } from "./words.js";

function verdict(route: Candidate): Cell {
  if (route.best) return { text: "best", style: "green" };
  const text: string | undefined = whyIneligible(route);
  return text ? { text, style: "yellow" } : `lost at ${route.lostAt}`;
}

function candidateRow(route: Candidate): Cell[] {
  const rule: string[] =
    route.rule && route.ineligible !== "policy" ? [`accepted by ${route.rule}`] : [];
  return [
    route.from,
    verdict(route),
    nextHopOf(route),
    route.origin,
    pathOf(route),
    [...standing(route), ...otherAttributes(route), ...rule].join(", "),
  ];
}

/** The records behind the candidates' RPKI and ASPA states, each once. */
function recordLines(candidates: readonly Candidate[]): string[] {
  const all: RpkiRecords[] = candidates.flatMap(({ records }: Candidate): RpkiRecords[] =>
    records ? [records] : [],
  );
  if (all.length === 0) return [];
  const lines: Set<string> = new Set();
  for (const { roas, aspas } of all) {
    for (const { prefix, maxLength, as } of roas)
      lines.add(`ROA   ${prefix} up to /${maxLength}, origin AS ${as}`);
    for (const { customer, providers } of aspas) {
      lines.add(`ASPA  AS ${customer}, providers ${providers.join(" ") || "none"}`);
    }
  }
  return [
    paint("bold", "RPKI records"),
    ...indent(lines.size > 0 ? [...lines] : ["none covers it"]),
    "",
  ];
}

function routeWords(route: OutgoingRoute): string[] {
  return [`path ${pathOf(route, "empty")}`, `next hop ${route.nextHop}`, ...otherAttributes(route)];
}

function outcomeOf({ outcome, reason, rule, route, networks = [] }: Delivery): [Cell, string] {
  if (outcome === "withheld") {
    return [{ text: outcome, style: "yellow" }, `${reason}: ${WITHHELD[reason as WithheldReason]}`];
  }
  if (outcome === "filtered")
    return ["not sent", FILTERED[reason as FilteredReason] + byRule(rule)];
  if (outcome === "no-route") return ["not sent", "no route is eligible"];
  const words: string[] = route ? routeWords(route) : [];
  if (route?.splitFrom && outcome === "sent") words.unshift(`split from ${route.splitFrom}`);
  if (outcome === "split") {
    const range: string =
      networks.length > 2 ? `${networks[0]} to ${networks.at(-1)}` : networks.join(" and ");
    words.unshift(`as ${counted(networks.length, "network")} (${range})`);
  }
  if (rule) words.push(`accepted by ${rule}`);
  return [{ text: outcome, style: "green" }, words.join(", ")];
}

function deliveryRows(delivery: Delivery): Cell[][] {
  const { peer, from, pending, lost = [] } = delivery;
  const [outcome, detail]: [Cell, string] = outcomeOf(delivery);
  return [
    [
      from === undefined ? peer : `${peer} (path from ${from})`,
      outcome,
      pending ? `${detail} (the UPDATE has not gone out yet)` : detail,
    ],
    ...lost.map((loss: string): Cell[] => [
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
    ...recordLines(candidates),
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
