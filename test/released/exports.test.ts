import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { beforeAll, expect, test } from "vitest";
import { LIBRARIES, ROOT } from "../../scripts/workspace.js";
import { folderWith, pack, projectWith, run } from "../peers/packaging/elsewhere.js";
import { breaksBetween, declarationsOf } from "./declarations.js";
import { checkOutRelease } from "./release.js";

/** Types that programs are only ever given, so that these may gain members. */
const results = ["RibPeer", "SpeakerEvents"];
/** Types that programs only ever hand to us, so that these may take further forms. */
const options = ["SpeakerConfiguration", "SpeakerOptions"];

let release;
let entries;
let released;
let project;
beforeAll(async () => {
  release = await checkOutRelease();
  const names = readdirSync(join(release, "packages"));
  entries = [
    ...names.map((name) => `packages/${name}/src/index.ts`),
    "packages/core/src/toolkit.ts",
  ];
  released = declarationsOf(release, entries);
  project = await projectWith(...Object.values(await pack(LIBRARIES)));
});

test("every released declaration still holds", () => {
  expect(released.exports.size).toBeGreaterThan(300);
  expect(breaksBetween(released, declarationsOf(ROOT, entries), { results, options })).toEqual([]);
});

test("the comparison finds each kind of break, and allows what only adds", () => {
  const declare = (text) =>
    declarationsOf(
      folderWith({ "tsconfig.json": '{"compilerOptions":{"strict":true}}', "a.ts": text }),
      ["a.ts"],
    );
  const old = declare(`export type Kind = "a" | "b"; export const gone = 1;
    export interface Shape { kept: string[]; lost: number; sure: number }
    export function call(shape: Shape): void {}`);
  const broken = declare(`export type Kind = "a";
    export interface Shape { kept: number[]; sure?: number; added: number }
    export function call(shape: Shape, more: number): void {}`);
  const grown = declare(`export type Kind = "a" | "b" | "c"; export const gone = 1;
    export interface Shape { kept: string[]; lost: number; sure: number; added?: number }
    export function call(shape: Shape | string, more?: number): void {}`);
  expect(breaksBetween(old, grown)).toEqual([]);
  expect(
    breaksBetween(old, broken)
      .map((one) => one.slice("a.ts: ".length))
      .sort(),
  ).toEqual([
    'Kind no longer takes "b"',
    "Shape.added is newly required",
    "Shape.kept<> no longer takes string",
    "Shape.lost is gone",
    "Shape.sure may be missing",
    "call() needs more arguments",
    "gone is gone",
  ]);
});

test("every released export compiles and loads from today's tarballs", async () => {
  const lines = [...released.exports].map(([place, symbol], at) => {
    const [, name, file, exported] = /^packages\/(\w+)\/src\/(\w+)\.ts: (\w+)$/.exec(place);
    const from = `"@polybgp/${name}${file === "index" ? "" : `/${file}`}"`;
    return symbol.flags & ts.SymbolFlags.Value
      ? `import { ${exported} as n${at} } from ${from}; if (n${at} === undefined) throw ${from};`
      : `import type { ${exported} as n${at} } from ${from};`;
  });
  writeFileSync(join(project, "all.mts"), `${lines.join("\n")}\nconsole.log("loaded");`);
  const flags = ["--strict", "--module", "node16", "--target", "es2022"];
  await run(project, join(ROOT, "node_modules/.bin/tsc"), ...flags, "all.mts");
  expect((await run(project, "node", "all.mjs")).stdout).toBe("loaded\n");
});

test("the programs in the released manual print what it says", async () => {
  const readmes = readdirSync(join(release, "packages")).map(
    (name) => `packages/${name}/README.md`,
  );
  for (const page of [...readmes, "docs/library.md"]) {
    const text = readFileSync(join(release, page), "utf8");
    const [, program, output] = /```js\n(.*?)```\s+```text\n(.*?)```/s.exec(text);
    writeFileSync(join(project, "example.mjs"), program);
    // The wording of a note is no part of the promise.
    const reworded = output.replace(/\bbid(?=s?\b)/g, "offer");
    expect((await run(project, "node", "example.mjs")).stdout, page).toBe(reworded);
  }
});
