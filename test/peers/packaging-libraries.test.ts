import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createContext, runInContext } from "node:vm";
import { build, transform } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { exportsOf, LIBRARIES, manifestOf, ROOT } from "../../scripts/workspace.js";
import { filesIn, PAGES, programsIn } from "../support/pages.js";
import { pack, projectWith, run } from "./packaging/elsewhere.js";

let tarballs;
beforeAll(async () => {
  tarballs = await pack(LIBRARIES);
});

const ours = (text) => [...text.matchAll(/"@polybgp\/(\w+)/g)].map((found) => found[1]);
const installed = (project) => readdirSync(join(project, "node_modules/@polybgp"));

/** A project with these libraries and those that they depend on, all from their tarballs. */
function projectOf(...names) {
  const needed = new Set(names);
  for (const name of needed) {
    const { dependencies = {} } = manifestOf(`packages/${name}`);
    for (const dependency of ours(JSON.stringify(dependencies))) needed.add(dependency);
  }
  return projectWith(...[...needed].map((name) => tarballs[`packages/${name}`]));
}

async function outputOf(project, file, program) {
  writeFileSync(join(project, file), program);
  return (await run(project, "node", file)).stdout;
}

describe.each([1, 2, 3, 4])("BGP-%i with core alone", (version) => {
  const name = `bgp${version}`;
  let project;
  beforeAll(async () => {
    project = await projectOf(name);
    copyFileSync(new URL("packaging/connection.cjs", import.meta.url), join(project, "run.cjs"));
  });

  test("installs nothing else", () => {
    expect(installed(project)).toEqual([name, "core"]);
    const all = readdirSync(join(project, "node_modules"));
    expect(all.filter((entry) => !entry.startsWith("."))).toEqual(["@polybgp"]);
  });

  test.each([
    ["import", "main.mjs", "await import", "(await import('./run.cjs')).default"],
    ["require", "main.cjs", "require", "require('./run.cjs')"],
  ])("encodes, decodes and runs a connection by %s", async (_, file, load, runner) => {
    const modules = `${load}("@polybgp/core"), (${load}("@polybgp/${name}")).${name}`;
    const output = await outputOf(project, file, `console.log("%j", ${runner}(${modules}))`);
    expect(JSON.parse(output)).toEqual({
      states: ["Established", "Established"],
      open: { version, type: "open" },
      encodesAsSent: true,
      heard: [{ prefix: "11.0.0.0/8", asPath: [65001] }],
      typedError: true,
    });
  });
});

describe.each(LIBRARIES)("%s", (folder) => {
  const { name } = manifestOf(folder);
  const specifiers = Object.keys(exportsOf(folder)).map((path) => join(name, path));
  let project;
  let example;
  beforeAll(async () => {
    example = programsIn(`${folder}/README.md`)[0];
    project = await projectOf(...ours(`"${name}" ${example.program}`));
  });

  test("ships its licence and README", () => {
    const shipped = (file) => readFileSync(join(project, "node_modules", name, file), "utf8");
    expect(shipped("LICENSE")).toBe(readFileSync(join(ROOT, "LICENSE"), "utf8"));
    expect(shipped("README.md")).toContain(example.program);
  });

  test("prints what its README says, by require too", async () => {
    const { code } = await transform(example.program, { loader: "ts" });
    const body = code.replace(/^import (\{.*?\}) from (".*?");/gms, "const $1 = require($2);");
    const output = await outputOf(project, "example.cjs", `(async () => {${body}})();`);
    expect(output).toBe(example.output);
  });

  if (name === "@polybgp/speaker" || name === "@polybgp/linux") return;
  test.each(specifiers)("%s bundles for a browser, and loads without Node", async (specifier) => {
    const { outputFiles, warnings } = await build({
      stdin: { contents: `export * from "${specifier}";`, resolveDir: project },
      bundle: true,
      platform: "browser",
      globalName: "library",
      write: false,
    });
    expect(warnings).toEqual([]);
    const browser = createContext({ TextDecoder, TextEncoder });
    runInContext(outputFiles[0].text, browser);
    expect(Object.keys(browser.library)).not.toEqual([]);
  });
});

describe("the programs in the manual and in examples/", () => {
  const programs = PAGES.flatMap((page) =>
    programsIn(page).map((one, at) => ({ ...one, name: `${page.replace(/\W/g, "-")}-${at + 1}` })),
  );
  const examples = filesIn("examples", ".ts");
  let project;
  let compiled;
  beforeAll(async () => {
    const types = `@types/node@${manifestOf(".").devDependencies["@types/node"]}`;
    project = await projectWith(types, ...Object.values(tarballs));
    const sources = {
      ...Object.fromEntries(programs.map(({ name, program }) => [name, program])),
      ...Object.fromEntries(
        examples.map((file) => [file.replace(/\W/g, "-"), readFileSync(join(ROOT, file), "utf8")]),
      ),
      misuse: `import type { Speaker } from "@polybgp/speaker";
        // @ts-expect-error
        (speaker: Speaker) => speaker.on("route", (event) => event.noSuchField);`,
    };
    for (const [name, text] of Object.entries(sources))
      writeFileSync(join(project, `${name}.mts`), text);
    const flags = ["--strict", "--module", "node16", "--target", "es2022"];
    const files = Object.keys(sources).map((name) => `${name}.mts`);
    compiled = await run(project, join(ROOT, "node_modules/.bin/tsc"), ...flags, ...files).catch(
      (error) => ({ stdout: error.message }),
    );
  });

  test("are TypeScript that passes tsc --strict against the shipped declarations", () => {
    expect(programs.length).toBeGreaterThanOrEqual(LIBRARIES.length);
    expect(examples.length).toBeGreaterThanOrEqual(3);
    expect(programs.filter(({ language }) => language !== "ts").map(({ name }) => name)).toEqual(
      [],
    );
    expect(compiled.stdout).toBe("");
  });

  test.for(programs)("$name runs, and prints what its page says", async ({ name, output }) => {
    const { stdout } = await run(project, "node", `${name}.mjs`);
    if (output !== undefined) expect(stdout).toBe(output);
  });
});
