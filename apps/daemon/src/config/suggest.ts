// What to say of an unknown key. A key that only looks alike may mean something else, so one is
// suggested only for a slip of one letter, or for a word that other daemons are known to use.

import { kebabCase } from "@polybgp/speaker/toolkit";
import { distance } from "fastest-levenshtein";
import { type Entry, entriesOf, type Mapping, mappingsIn } from "./derived/shapes.js";
import { CONFIG_FILE } from "./schema.js";

/** How the reason for an unknown key starts. */
export const UNKNOWN_KEY = "is not a known key";

/** Other daemons' words for our keys, under a key that tells which mapping they are meant for. */
const SYNONYMS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  "router-id": {
    neighbors: "peers",
    neighbours: "peers",
    asn: "as",
    networks: "routes",
    "peer-groups": "groups",
    templates: "groups",
    "prefix-lists": "sets",
    "route-maps": "policies",
    filters: "policies",
  },
  "hold-time": {
    neighbor: "address",
    neighbour: "address",
    ip: "address",
    asn: "as",
    "remote-as": "as",
    "peer-as": "as",
    "peer-group": "group",
    "update-source": "local-address",
    md5: "password",
    keepalive: "keepalive-time",
    "maximum-prefix": "max-prefixes",
    "max-prefix": "max-prefixes",
    "route-reflector-client": "reflector-client",
    "rr-client": "reflector-client",
    "rs-client": "route-server-client",
    "default-originate": "default-route",
    dampening: "damping",
    "local-role": "role",
    rule: "import or export",
    rules: "import or export",
    policy: "import or export",
  },
  "add-communities": {
    community: "add-communities, or communities to replace them all",
    "local-preference": "local-pref",
    metric: "med",
    "as-path-prepend": "prepend",
  },
  "as-path-contains": {
    communities: "community",
    "local-preference": "local-pref",
    metric: "med",
    peer: "from",
  },
  check: { community: "communities", "local-preference": "local-pref", metric: "med" },
};

/** Where each set of keys stands. Those that are not here stand under their own name. */
const HOMES: Readonly<Record<string, string>> = {
  File: "at the top of the file",
  Peer: "in a peer or a group",
  PeerRange: "in a peer range",
  ConfiguredRoute: "in a route",
  Aggregate: "in an aggregate",
  Flow: "in a flow",
  FlowMatch: "in a flow's match",
  FlowActions: "under a flow's then",
  PrefixLimits: "under max-prefixes",
  SetFile: "in a set",
  Rule: "in a rule",
  Match: "in a rule's match",
  Changes: "in a rule's set",
};

function letters(text: string): string {
  return text.replace(/[-_ ]/g, "");
}

/** One letter that is wrong, missing or spare, or two that have changed places. */
function isSlip(key: string, known: string): boolean {
  const [a, b] = [letters(key), letters(known)];
  if (a === b) return true;
  // In a short word, or at its start, another letter makes another word.
  if (Math.max(a.length, b.length) < 4 || a.length > b.length + 1 || a[0] !== b[0]) return false;
  const edits: number = distance(a, b);
  return edits === 1 || (edits === 2 && [...a].sort().join() === [...b].sort().join());
}

let homes: Map<string, Map<Entry[1], string>> | undefined;

/** The places at which a key does exist. */
function homesOf(key: string): string[] {
  if (!homes) {
    homes = new Map();
    const mappings: Mapping[] = [...mappingsIn(CONFIG_FILE.shape, "file").values()];
    // A group's keys are a peer's.
    for (const mapping of mappings.filter(({ name }: Mapping): boolean => name !== "Group")) {
      const where: string = HOMES[mapping.name] ?? `under ${kebabCase(mapping.name).slice(1)}`;
      for (const [option, declaration] of entriesOf(mapping, "file")) {
        const places: Map<Entry[1], string> = homes.get(kebabCase(option)) ?? new Map();
        if (!places.has(declaration)) places.set(declaration, where);
        homes.set(kebabCase(option), places);
      }
    }
  }
  return [...(homes.get(key)?.values() ?? [])];
}

function synonymOf(key: string, known: readonly string[]): string | undefined {
  const [, words = {}] =
    Object.entries(SYNONYMS).find(([mark]: [string, unknown]): boolean => known.includes(mark)) ??
    [];
  const meant: string | undefined = Object.hasOwn(words, key) ? words[key] : undefined;
  return meant && known.includes(meant.split(/[ ,]/)[0]) ? meant : undefined;
}

/** Why a key is refused, with the one that was surely meant, the place where it belongs, or all. */
export function unknownKey(key: string, known: readonly string[]): string {
  const elsewhere: string[] = homesOf(key);
  const slips: string[] = known.filter((one: string): boolean => isSlip(key, one));
  const meant: string | undefined =
    synonymOf(key, known) ?? (slips.length === 1 && elsewhere.length === 0 ? slips[0] : undefined);
  if (meant) return `${UNKNOWN_KEY}; did you mean ${meant}?`;
  if (elsewhere.length > 0) return `${UNKNOWN_KEY} here; it belongs ${elsewhere.join(", or ")}`;
  const advice: string =
    known.length > 12 ? "check its spelling and indentation" : `use ${known.join(", ")}`;
  return `${UNKNOWN_KEY}; ${advice}`;
}
