import { closest, distance } from "fastest-levenshtein";

/** What other daemons call our keys. */
const SYNONYMS: ReadonlyMap<string, string> = new Map([
  ["neighbors", "peers"],
  ["neighbours", "peers"],
  ["neighbor", "address"],
  ["ip", "address"],
  ["asn", "as"],
  ["local-as", "as"],
  ["remote-as", "as"],
  ["peer-as", "as"],
  ["networks", "routes"],
  ["description", "name"],
  ["update-source", "local-address"],
  ["md5", "password"],
  ["keepalive", "keepalive-time"],
  ["local-preference", "local-pref"],
  ["community", "communities"],
  ["communities", "community"],
]);

/** The end of a sentence about an unknown key: the key that was probably meant, or all of them. */
export function suggestKey(key: string, known: readonly string[]): string {
  const synonym: string = SYNONYMS.get(key) ?? key;
  const nearest: string = closest(synonym, known);
  if (distance(synonym, nearest) <= Math.max(2, nearest.length / 3))
    return `; did you mean ${nearest}?`;
  return known.length > 12 ? "; check its spelling and indentation" : `; use ${known.join(", ")}`;
}
