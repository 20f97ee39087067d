import {
  decodeAttributes,
  decodePrefixes,
  type Field,
  type FieldRole,
  type Message,
  type RouteChange,
} from "@polybgp/core";
import { fieldsWithRole } from "../fields.js";
import { gistOf } from "../readable/gist.js";
import type { DecodedMessage, Inference } from "./types.js";

const OPEN_ROLES: readonly (readonly [FieldRole, string])[] = [
  ["as", "AS"],
  ["hold-time", "hold time"],
  ["identifier", "identifier"],
];

function summarizeOpen(fields: readonly Field[]): string[] {
  return OPEN_ROLES.flatMap(([role, name]: readonly [FieldRole, string]): string[] => {
    // The last, since a capability may give the AS in full.
    const value: string | undefined = fieldsWithRole(fields, role).at(-1)?.value;
    return value === undefined ? [] : [`${name} ${value}`];
  });
}

function summarizeChanges(verb: string, changes: readonly RouteChange[]): string[] {
  const [first, ...rest]: string[] = changes.flatMap(
    ({ family, prefixes }: RouteChange): string[] => decodePrefixes(family, prefixes),
  );
  if (first === undefined) return [];
  const { family, attributes } = changes[0];
  const nextHop: string =
    family === "ipv4" && attributes ? decodeAttributes(attributes).nextHop : "";
  // RFC 8950: a next hop is worth a word where it is of the other family.
  const via: string = nextHop.includes(":") ? ` via ${nextHop}` : "";
  return [`${verb} ${first}${rest.length > 0 ? ` and ${rest.length} more` : ""}${via}`];
}

function summarizeUpdate(changes: readonly RouteChange[], message: Message): string[] {
  const announces = ({ attributes }: RouteChange): boolean => attributes !== undefined;
  const withdraws = (change: RouteChange): boolean => !announces(change);
  const parts: string[] = [
    ...summarizeChanges("withdraws", changes.filter(withdraws)),
    ...summarizeChanges("announces", changes.filter(announces)),
    ...gistOf(message),
  ];
  return parts.length > 0 ? parts : ["no routes"];
}

/** The gist of a message in one line. */
export function summarize(
  fields: readonly Field[],
  message: Message | undefined,
  changes: readonly RouteChange[] | undefined,
): string {
  if (changes && message) return summarizeUpdate(changes, message).join(", ");
  if (message?.type === "route-refresh") return gistOf(message).join();
  if (message?.type === "open") return summarizeOpen(fields).join(", ");
  const error: string = fieldsWithRole(fields, "error-code")
    .map(({ value = "" }: Field): string => value)
    .join("/");
  return error.replace(/ \((.*)\)$/, " $1");
}

/** What was inferred about a message, in words such as `four-octet AS numbers`. */
export function describeInferences({
  inferred,
  name,
  format,
  otherAddPath,
}: DecodedMessage): string[] {
  const words: Record<Inference, string> = {
    version: name,
    "as-width": `${format.fourOctetAs ? "four" : "two"}-octet AS numbers`,
    "add-path": format.addPath?.length || otherAddPath ? "ADD-PATH" : "no ADD-PATH",
  };
  return inferred.map((inference: Inference): string => words[inference]);
}

/** What a speaker would do about a bad message, in a sentence. */
export function describeReaction({ problem, protocol }: DecodedMessage): string | undefined {
  if (!problem || protocol === "bmp") return undefined;
  const { notification, handling } = problem;
  if (!notification) return "This version has no NOTIFICATION for it.";
  const causes: string = `causes NOTIFICATION ${notification.number}, ${notification.name}`;
  if (handling === "reset") return `It ${causes}.`;
  const instead: string =
    handling === "withdraw" ? "withdraws its routes" : "drops the part at fault";
  return `It ${causes}. A speaker that keeps the connection up ${instead} instead.`;
}
