import {
  decodePrefixes,
  type Field,
  type FieldRole,
  type Message,
  type RouteChange,
} from "@polybgp/core";
import { fieldsWithRole } from "../fields.js";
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
  return [rest.length > 0 ? `${verb} ${first} and ${rest.length} more` : `${verb} ${first}`];
}

function summarizeUpdate(changes: readonly RouteChange[]): string[] {
  const announces = ({ attributes }: RouteChange): boolean => attributes !== undefined;
  const withdraws = (change: RouteChange): boolean => !announces(change);
  const parts: string[] = [
    ...summarizeChanges("withdraws", changes.filter(withdraws)),
    ...summarizeChanges("announces", changes.filter(announces)),
  ];
  return parts.length > 0 ? parts : ["no unicast routes"];
}

/** The gist of a message in one line. */
export function summarize(
  fields: readonly Field[],
  message: Message | undefined,
  changes: readonly RouteChange[] | undefined,
): string {
  if (changes) return summarizeUpdate(changes).join(", ");
  if (message?.type === "open") return summarizeOpen(fields).join(", ");
  const error: string = fieldsWithRole(fields, "error-code")
    .map(({ value = "" }: Field): string => value)
    .join("/");
  return error.replace(/ \((.*)\)$/, " $1");
}

/** What was inferred about a message, in words such as `four-octet AS numbers`. */
export function describeInferences({ inferred, name, format }: DecodedMessage): string[] {
  const words: Record<Inference, string> = {
    version: name,
    "as-width": `${format.fourOctetAs ? "four" : "two"}-octet AS numbers`,
    "add-path": format.addPath?.length ? "ADD-PATH" : "no ADD-PATH",
  };
  return inferred.map((inference: Inference): string => words[inference]);
}

/** What a speaker would do about a bad message, in a sentence. */
export function describeReaction({ problem }: DecodedMessage): string | undefined {
  if (!problem) return undefined;
  const { notification, handling } = problem;
  if (!notification) return "This version has no NOTIFICATION for it.";
  const draws: string = `draws NOTIFICATION ${notification.number}, ${notification.name}`;
  if (handling === "reset") return `It ${draws}.`;
  const instead: string =
    handling === "withdraw" ? "withdraws its routes" : "drops the part at fault";
  return `It ${draws}. A speaker that spares the connection ${instead} instead.`;
}
