import { kebabCase } from "@polybgp/speaker/toolkit";
import { CONFIG_FILE } from "../schema.js";
import { defaultOf, type Entry, entriesOf, type Mapping, mappingsIn } from "./shapes.js";

/** `<!-- keys: Peer hold-time -->`, and the table that follows it. */
const MARK: RegExp = /^<!-- keys: (\w+) ?(\S*) -->\n(?:\n?\|.*\n)*/gm;

const COLUMNS: Readonly<Record<string, (entry: Entry) => string | undefined>> = {
  key: ([name]: Entry): string => `\`${kebabCase(name)}\``,
  default: ([, declaration]: Entry): string | undefined =>
    declaration.required ? "required" : defaultOf(declaration),
  meaning: ([, { about }]: Entry): string => about,
  "a change needs": ([, { reload }]: Entry): string | undefined => reload && `a ${reload}`,
};

function tableOf(entries: readonly Entry[]): string {
  const columns: [string, (typeof COLUMNS)[string]][] = Object.entries(COLUMNS).filter(
    ([, cell]: [string, (typeof COLUMNS)[string]]): boolean => entries.some(cell),
  );
  const row = (cell: (column: (typeof columns)[number]) => string): string =>
    `| ${columns.map(cell).join(" | ")} |\n`;
  const rows: string[] = entries.map((entry: Entry): string =>
    row(([, cell]: (typeof columns)[number]): string => cell(entry) ?? ""),
  );
  return [
    row(([name]: (typeof columns)[number]): string => name),
    row((): string => "---"),
    ...rows,
  ].join("");
}

/**
 * A page with its tables of keys written anew. A table runs from the key that its mark names to the
 * first key of another table, and leaves out what an earlier one has. Throws if a key is in none.
 */
export function withKeyTables(page: string): string {
  const mappings: Map<string, Mapping> = mappingsIn(CONFIG_FILE.shape, "file");
  const starts: Set<string> = new Set();
  for (const [, name, key] of page.matchAll(MARK)) starts.add(`${name} ${key}`);
  const listed: Set<Entry[1]> = new Set();
  const written: string = page.replace(
    MARK,
    (whole: string, name: string, first: string): string => {
      let start = "";
      const entries: Entry[] = entriesOf(mappings.get(name) as Mapping, "file").filter(
        ([key, declaration]: Entry): boolean => {
          if (starts.has(`${name} ${kebabCase(key)}`)) start = kebabCase(key);
          return start === first && !listed.has(declaration);
        },
      );
      for (const [, declaration] of entries) listed.add(declaration);
      return `${whole.split("\n")[0]}\n\n${tableOf(entries)}`;
    },
  );
  for (const mapping of mappings.values()) {
    for (const [key, declaration] of entriesOf(mapping, "file")) {
      if (!listed.has(declaration)) throw new Error(`no table has ${key} of ${mapping.name}`);
    }
  }
  return written;
}
