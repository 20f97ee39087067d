import type { DecodedMessage } from "@polybgp/inspect";

/** A count with its thousands marked. */
export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}

/** `1 octet`, `4,096 octets`. */
export function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${count === 1 ? noun : `${noun}s`}`;
}

/** A message's type as the RFCs write it. */
export function typeName({ type }: Pick<DecodedMessage, "type">): string {
  return type === "route-refresh" ? "ROUTE-REFRESH" : type.toUpperCase().replace("-", " ");
}

/** `rfc4271` as `RFC 4271`. */
export function editionName(edition: string): string {
  return edition.replace("rfc", "RFC ");
}

/** A clause as a sentence. */
export function sentence(clause: string): string {
  return clause
    .replace(/^[a-z](?=[a-z]* )/, (first: string): string => first.toUpperCase())
    .replace(/(?<![.?])$/, ".");
}

/** What was typed, in quotes, and cut short if it is long. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}
