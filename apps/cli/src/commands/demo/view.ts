import { formatAsPath, type Route, type WithheldReason } from "@polybgp/core";
import { paint } from "@polybgp/daemon/text/style";
import type { Delivery, TableRoute } from "@polybgp/rib";
import { type Cell, indent, tableLines } from "../../output/table.js";
import { otherAttributes } from "../../views/routes.js";
import { counted, versionName, WITHHELD } from "../../views/words.js";
import { SHOWN_PREFIX } from "./network.js";
import type { DemoReport, PeerSummary, RouteSummary } from "./report.js";

const STEPS_WIDTH: number = 44;

function section(title: string, lines: readonly string[]): string[] {
  return [paint("bold", title), "", ...indent(lines), ""];
}

function label({ name, version }: PeerSummary): string {
  return `${name} (${versionName(version ?? 0)})`;
}

function held(peer: PeerSummary, prefix: string): TableRoute | undefined {
  return peer.routes.find((route: TableRoute): boolean => route.prefix === prefix);
}

/** The steps that led to a version, several to a line. The outcome has a column of its own. */
function stepLines(history: readonly string[]): string[] {
  const lines: string[] = [];
  for (const step of history) {
    if (/^(down from|established)/.test(step)) continue;
    const fits: boolean = lines.length > 0 && `${lines.at(-1)}; ${step}`.length <= STEPS_WIDTH;
    lines.push(fits ? `${lines.pop()}; ${step}` : step);
  }
  return lines;
}

function negotiationRows(peer: PeerSummary): Cell[][] {
  const [first, ...others]: string[] = stepLines(peer.negotiation);
  const speaks: string = peer.speaks.map(versionName).join(", ");
  const settled: Cell = {
    text: `${versionName(peer.version ?? 0)} (${peer.edition})`,
    style: "green",
  };
  return [
    [peer.name, String(peer.as), speaks, settled, first],
    ...others.map((line: string): Cell[] => ["", "", "", "", line]),
  ];
}

/** What a peer's own table has of a route; and where it has nothing, the bridge's reason. */
function fateCell({ route, deliveries }: RouteSummary, peer: PeerSummary): Cell {
  if (route.from === peer.name) return { text: "its own", style: "dim" };
  if (held(peer, route.prefix)) return { text: "yes", style: "green" };
  const { networks = [], reason }: Partial<Delivery> =
    deliveries.find((delivery: Delivery): boolean => delivery.peer === peer.name) ?? {};
  const pieces: string[] = networks.filter((network: string): unknown => held(peer, network));
  if (pieces.length > 0) return { text: `as ${counted(pieces.length, "network")}`, style: "green" };
  return { text: `no: ${reason}`, style: "yellow" };
}

function reasonRows({ routes }: DemoReport): Cell[][] {
  const reasons: Set<WithheldReason> = new Set();
  for (const { deliveries } of routes) {
    for (const { outcome, reason } of deliveries) {
      if (outcome === "withheld") reasons.add(reason as WithheldReason);
    }
  }
  return [...reasons].map((reason: WithheldReason): Cell[] => [
    { text: reason, style: "yellow" },
    WITHHELD[reason],
  ]);
}

function translationRows({ peers, routes }: DemoReport): Cell[][] {
  const row = (who: string, route: Route): Cell[] => [
    who,
    formatAsPath(route.asPath),
    otherAttributes(route).join(", "),
  ];
  const rows: Cell[][] = [];
  for (const { route } of routes)
    if (route.prefix === SHOWN_PREFIX) rows.push(row("the bridge", route));
  for (const peer of peers.toReversed()) {
    const route: TableRoute | undefined = held(peer, SHOWN_PREFIX);
    if (route) rows.push(row(label(peer), route));
  }
  return rows;
}

/** The demo's story, in three parts. */
export function demoLines(report: DemoReport): string[] {
  const { peers, routes } = report;
  const fates: Cell[][] = routes.map((summary: RouteSummary): Cell[] => [
    summary.route.prefix,
    ...peers.map((peer: PeerSummary): Cell => fateCell(summary, peer)),
  ]);
  return [
    "A bridge that speaks every version of BGP has connected to four peers, one for each version,",
    "over TCP on 127.0.0.1. All that follows is read from the five running speakers.",
    "",
    ...section(
      "How each version was settled",
      tableLines(
        ["PEER", "AS", "SPEAKS", "SETTLED ON", "THE BRIDGE'S HISTORY"],
        peers.flatMap(negotiationRows),
      ),
    ),
    ...section("Which routes each peer got", [
      ...tableLines(["ROUTE", ...peers.map(label)], fates),
      "",
      "A route that a version cannot carry safely is withheld:",
      ...indent(tableLines([], reasonRows(report))),
    ]),
    ...section(`How ${SHOWN_PREFIX} reads in each table`, [
      ...tableLines(["TABLE", "AS PATH", "WITH"], translationRows(report)),
      "",
      "Before BGP-4 a repeated AS is a loop, so prepending stays behind. BGP-1 has no attributes.",
    ]),
  ];
}
