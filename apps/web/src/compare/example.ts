// The example that Compare shows, from its settings.

import type { LinkType } from "@polybgp/core";
import {
  compareRoute,
  parseRoute,
  type Rendition,
  type RouteText,
  type VersionInfo,
} from "@polybgp/inspect";
import { attempt } from "../attempt.js";
import { isYes, oneOf, type Settings } from "../shell/address.js";
import { EDITIONS, LATEST } from "../versions.js";

const NEWEST: VersionInfo = LATEST[LATEST.length - 1];

/** The editions of the newest version, of which one is shown. */
export const NEWEST_EDITIONS: readonly string[] = EDITIONS.flatMap(
  ({ version, edition }: VersionInfo): string[] => (version === NEWEST.version ? [edition] : []),
);

/** The kinds of link that BGP-1 knows between two ASes. */
export const LINK_TYPES: readonly LinkType[] = ["horizontal", "up", "down"];

/** The example that the page opens with. */
export const COMPARE_DEFAULTS = {
  prefix: "198.51.100.0/24",
  "as-path": "64496 64496 64511",
  "next-hop": "",
  origin: "igp",
  med: "50",
  "local-pref": "",
  communities: "64496:1",
  aggregator: "",
  "atomic-aggregate": "no",
  internal: "no",
  "link-type": "horizontal",
  edition: NEWEST.edition,
} satisfies Settings;

/** The name of one of Compare's settings. */
export type CompareKey = keyof typeof COMPARE_DEFAULTS;

function textOf(settings: Partial<Settings<CompareKey>>): RouteText {
  return {
    prefix: settings.prefix,
    asPath: settings["as-path"],
    nextHop: settings["next-hop"],
    origin: settings.origin,
    med: settings.med?.trim(),
    localPref: settings["local-pref"]?.trim(),
    communities: settings.communities,
    aggregator: settings.aggregator?.trim(),
  };
}

/** The first of some fields that cannot be read, and why. */
export function findMistake(
  settings: Settings<CompareKey>,
  keys: readonly CompareKey[],
): { readonly key: CompareKey; readonly error: string } | undefined {
  const sound: Partial<Record<CompareKey, string>> = {};
  for (const key of keys) {
    sound[key] = settings[key];
    const { error } = attempt((): unknown => parseRoute(textOf(sound)));
    if (error !== undefined) return { key, error };
  }
  return undefined;
}

/** The route in each version. Throws a `ValueError`. */
export function renderExample(settings: Settings<CompareKey>): Rendition[] {
  const older: number[] = LATEST.slice(0, -1).map(({ version }: VersionInfo): number => version);
  const atomicAggregate: boolean = isYes("atomic-aggregate", settings["atomic-aggregate"]);
  return compareRoute(parseRoute({ ...textOf(settings), atomicAggregate }), {
    versions: [...older, oneOf("edition", settings.edition, NEWEST_EDITIONS)],
    internal: isYes("internal", settings.internal),
    linkType: oneOf("link-type", settings["link-type"], LINK_TYPES),
  });
}
