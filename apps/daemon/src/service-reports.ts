// The speaker's services in a line each, for `status`.

import type {
  BfdStatus,
  CheckStatus,
  CollectorStatus,
  RpkiSourceStatus,
  RpkiStatus,
  Speaker,
} from "@polybgp/speaker";
import type { PartReport } from "./parts/part.js";

type Report = Omit<PartReport, "counts">;

function reportChecks(checks: readonly CheckStatus[]): Report {
  const failing: CheckStatus[] = checks.filter(({ healthy }: CheckStatus): boolean => !healthy);
  return {
    summary: `${checks.length - failing.length} of ${checks.length} passing`,
    problems: failing.map(
      ({ prefix, kind, error = "it has not passed often enough yet" }: CheckStatus): string =>
        `${prefix} is not announced, since its ${kind} check fails: ${error}`,
    ),
  };
}

function reportRpki({ roas, aspas, sources }: RpkiStatus): Report {
  const ready: number = sources.filter(
    ({ state }: RpkiSourceStatus): boolean => state === "ready",
  ).length;
  const total: number = roas.ipv4 + roas.ipv6;
  const problems: string[] = sources
    .filter(
      ({ state, error }: RpkiSourceStatus): boolean => state === "down" || error !== undefined,
    )
    .map(
      ({ kind, name, state, error = state }: RpkiSourceStatus): string =>
        `RPKI ${kind} ${name}: ${error}`,
    );
  if (total === 0) problems.push("there are no ROAs, so every route's RPKI state is not-found");
  return {
    summary: `${ready} of ${sources.length} sources ready; ROAs: ${total}, ASPA records: ${aspas}`,
    problems,
  };
}

function reportBmp(collectors: readonly CollectorStatus[]): Report {
  const away: CollectorStatus[] = collectors.filter(
    ({ state }: CollectorStatus): boolean => state === "down" || state === "connecting",
  );
  return {
    summary: `${collectors.length - away.length} of ${collectors.length} connected`,
    problems: away.map(
      ({ address, state, error = state }: CollectorStatus): string =>
        `BMP collector ${address} is not connected: ${error}`,
    ),
  };
}

function reportBfd(sessions: readonly BfdStatus[]): Report {
  const up: number = sessions.filter(({ state }: BfdStatus): boolean => state === "up").length;
  return {
    summary: `${up} of ${sessions.length} up`,
    problems: sessions
      .filter(({ state }: BfdStatus): boolean => state !== "up" && state !== "admin-down")
      .map(
        ({ peer, state, error, diagnostic }: BfdStatus): string =>
          `BFD with ${peer} is ${state}: ${error ?? diagnostic}`,
      ),
  };
}

/** The report of each service that is running, by its name. */
export function serviceReports(speaker: Speaker): [string, Report][] {
  const reports: [string, Report][] = [];
  const add = <T>(name: string, status: T | undefined, report: (status: T) => Report): void => {
    if (status !== undefined) reports.push([name, report(status)]);
  };
  add("rpki", speaker.service("rpki"), reportRpki);
  add("bmp", speaker.service("bmp"), reportBmp);
  add("bfd", speaker.service("bfd"), reportBfd);
  add("checks", speaker.service("checks"), reportChecks);
  return reports;
}
