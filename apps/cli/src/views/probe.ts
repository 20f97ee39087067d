import { formatEndpoint } from "@polybgp/daemon/values";
import type { ProbedVersion, ProbeResult } from "@polybgp/speaker";
import { type Cell, tableLines } from "../output/table.js";
import { versionName } from "./words.js";

function spokenCell({ spoken }: ProbedVersion): Cell {
  if (spoken === undefined) return { text: "unknown", style: "yellow" };
  return spoken ? { text: "yes", style: "green" } : "no";
}

/** What a probe found, and how. */
export function probeLines(result: ProbeResult): string[] {
  const fields: Cell[][] = [
    ["Peer", formatEndpoint({ host: result.address, port: result.port })],
    ["Speaks", result.versions.map(versionName).join(", ") || "no version that could be told"],
    ["AS", result.as?.toString()],
    ["Identifier", result.identifier],
    ["Hold time", result.holdTime?.toString().concat("s")],
    ["BGP-4 edition", result.edition],
    ["Capabilities", result.capabilities.join(", ") || "none"],
  ];
  const details: Cell[][] = result.details.map((detail: ProbedVersion): Cell[] => [
    versionName(detail.version),
    spokenCell(detail),
    detail.evidence,
  ]);
  return [
    ...tableLines(
      [],
      fields.filter(([, value]: Cell[]): boolean => value !== undefined),
    ),
    "",
    ...tableLines(["VERSION", "SPOKEN", "EVIDENCE"], details),
  ];
}
