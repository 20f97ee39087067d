import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { PUBLISHED, ROOT } from "../../scripts/workspace.js";

/** The files in a folder and below it whose names end so, from the root. */
export const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => join(folder, name));

/** Every page that a user reads. */
export const PAGES = [
  "README.md",
  ...PUBLISHED.map((folder) => `${folder}/README.md`),
  ...filesIn("docs", ".md"),
  ...filesIn("examples", ".md"),
];

/** The programs on a page, each with the output that the page gives right after it, if any. */
export function programsIn(page) {
  const text = readFileSync(join(ROOT, page), "utf8");
  return [...text.matchAll(/^```(ts|js)\n(.*?)^```(?:\s+```text\n(.*?)```)?/gms)].map(
    ([, language, program, output]) => ({ language, program, output }),
  );
}
