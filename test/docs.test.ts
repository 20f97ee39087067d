import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { PUBLISHED, ROOT } from "../scripts/workspace.js";
import { PAGES } from "./support/pages.js";

const proseOf = (page) => readFileSync(join(ROOT, page), "utf8").replace(/```.*?```/gs, "");
const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].map(
    ([, file, anchor]) => ({
      file: file ? join(dirname(page), file) : page,
      anchor,
    }),
  );
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );

test.each(PAGES)("every link in %s leads somewhere", (page) => {
  const isDead = ({ file, anchor }) =>
    !existsSync(join(ROOT, file)) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  expect(linksOf(page).filter(isDead)).toEqual([]);
});

test.each(["guides", "reference", "internals"])("the index has every page of the %s", (folder) => {
  const pages = readdirSync(join(ROOT, "docs", folder)).filter((name) => name.endsWith(".md"));
  const listed = linksOf("docs/README.md").map(({ file }) => file);
  expect(pages.filter((name) => !listed.includes(`docs/${folder}/${name}`))).toEqual([]);
});

test.each(PUBLISHED)("the README of %s needs no other file of the repository", (folder) => {
  const page = `${folder}/README.md`;
  expect(linksOf(page).filter(({ file }) => file !== page)).toEqual([]);
});
