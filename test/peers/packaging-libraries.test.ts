import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createContext, runInContext } from "node:vm";
import { build } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { LIBRARIES, manifestOf, ROOT } from "../../scripts/workspace.js";
import { exampleIn, pack, projectWith, run } from "./packaging/elsewhere.js";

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
  const { name, exports } = manifestOf(folder);
  const specifiers = Object.keys(exports).map((path) => join(name, path));
  let project;
  let example;
  beforeAll(async () => {
    example = exampleIn(join(ROOT, folder, "README.md"));
    project = await projectOf(...ours(`"${name}" ${example.program}`));
  });

  test("ships its licence and README", () => {
    const shipped = (file) => readFileSync(join(project, "node_modules", name, file), "utf8");
    expect(shipped("LICENSE")).toBe(readFileSync(join(ROOT, "LICENSE"), "utf8"));
    expect(shipped("README.md")).toContain(example.program);
  });

  test("prints what its README says", async () => {
    expect(await outputOf(project, "example.mjs", example.program)).toBe(example.output);
  });

  test("prints the same by require", async () => {
    const body = example.program.replace(
      /^import (\{.*?\}) from (".*?");/gms,
      "const $1 = require($2);",
    );
    expect(await outputOf(project, "example.cjs", `(async () => {${body}})();`)).toBe(
      example.output,
    );
  });

  if (name === "@polybgp/speaker") return;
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

describe("the program in docs/guides/library.md", () => {
  const { program, output } = exampleIn(join(ROOT, "docs/guides/library.md"));
  let project;
  beforeAll(async () => {
    project = await projectOf("speaker", "bgp3", "bgp4");
  });

  test("peers and hears routes with only BGP-3 and BGP-4 installed", async () => {
    expect(installed(project)).toEqual(["bgp3", "bgp4", "core", "negotiation", "rib", "speaker"]);
    expect(await outputOf(project, "main.mjs", program)).toBe(output);
  });

  test("type-checks against the shipped declarations", async () => {
    // TypeScript keeps the strings of a shared object narrow only when it is told to.
    const typed = program.replace(/^(const peer = .*);$/m, "$1 as const;");
    const misuse = '// @ts-expect-error\nspeaker.on("route", (event) => event.noSuchField);\n';
    writeFileSync(join(project, "main.mts"), typed + misuse);
    const flags = ["--strict", "--noEmit", "--module", "node16", "--target", "es2022"];
    const { stdout } = await run(
      project,
      join(ROOT, "node_modules/.bin/tsc"),
      ...flags,
      "main.mts",
    );
    expect(stdout).toBe("");
  });
});
