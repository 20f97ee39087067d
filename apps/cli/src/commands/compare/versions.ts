import { paint } from "@polybgp/daemon/text/style";
import { ADDRESS_CLASSES, describeVersion, type VersionHistory } from "@polybgp/inspect";
import { printResult } from "../../output/print.js";
import { paragraph, sections } from "../decode/layout.js";
import { optionsOf, type VersionFlags } from "./choices.js";

/** Such as `RFC 1163 (1990)`. */
export function textOf(edition: string): string {
  return `RFC ${edition.slice(3)} (${describeVersion(edition).year})`;
}

/** The address classes, where one of these reasons for withholding a route rests on them. */
export function classLines(reasons: readonly (string | undefined)[]): string[] {
  const matter: boolean = reasons.includes("subnet") || reasons.includes("supernet");
  return matter ? paragraph("", ADDRESS_CLASSES, "dim") : [];
}

function historyLines({ version, edition, purpose }: VersionHistory): string[] {
  return [paint("bold", `BGP-${version}, ${textOf(edition)}`), ...paragraph("  ", purpose)];
}

export function runVersions(flags: VersionFlags): Promise<void> {
  const { versions = [] } = optionsOf({ editions: "all", ...flags });
  return printResult(flags, versions.map(describeVersion), (result: VersionHistory[]): string[] =>
    sections(...result.map(historyLines), paragraph("", ADDRESS_CLASSES, "dim")),
  );
}
