import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const DOCS = new URL("../docs/internals/", import.meta.url);
const PAGES = readdirSync(new URL("conformance", DOCS)).map((name) => `conformance/${name}`);

const textOf = (page) => readFileSync(new URL(page, DOCS), "utf8");
const linksOf = (page) => [...textOf(page).matchAll(/\]\(([^)#]+)/g)].map(([, target]) => target);

test.each(["conformance.md", ...PAGES])("every file that %s names exists", (page) => {
  const links = linksOf(page);
  expect(links.some((link) => link.endsWith(".test.ts"))).toBe(true);
  expect(links.filter((link) => !existsSync(new URL(link, new URL(page, DOCS))))).toEqual([]);
});

test.each(PAGES)("%s is in the index, and each of its rows names a test", (page) => {
  expect(linksOf("conformance.md")).toContain(page);
  const rows = textOf(page).match(/^\|.*\| (done|deviating).*$/gm);
  expect(rows.filter((row) => !row.includes(".test.ts)"))).toEqual([]);
});
