import type { ConfigurationChanges } from "@polybgp/speaker";
import { kebabCase } from "../config/key-names.js";
import { named } from "./names.js";

/** What a reload did, a kind of change to a line. */
export function describeChanges({ settings, ...lists }: ConfigurationChanges): string[] {
  const lines: string[] = [];
  for (const [key, difference] of Object.entries(lists)) {
    for (const [verb, names] of Object.entries<readonly string[]>({ ...difference })) {
      if (names.length > 0) lines.push(`${kebabCase(key)} ${verb}: ${named(names)}`);
    }
  }
  if (settings.length > 0) lines.push(`settings changed: ${named(settings.map(kebabCase))}`);
  return lines.length > 0 ? lines : ["nothing has changed"];
}
