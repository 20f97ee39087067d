import { escapeText } from "./escape.js";

const MAX_NAMED: number = 10;

/** Some names, and a count of the rest. */
export function named(names: readonly string[]): string {
  const more: string = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : "";
  return escapeText(names.slice(0, MAX_NAMED).join(", ")) + more;
}
