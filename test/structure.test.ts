import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, relative } from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { LIBRARIES, manifestOf, PUBLISHED, ROOT } from "../scripts/workspace.js";

const VERSIONS = ["bgp1", "bgp2", "bgp3", "bgp4"];
const MAY_IMPORT = {
  "packages/core": [],
  "packages/bgp1": ["core"],
  "packages/bgp2": ["core"],
  "packages/bgp3": ["core"],
  "packages/bgp4": ["core"],
  "packages/negotiation": ["core"],
  "packages/rib": ["core"],
  "packages/speaker": ["core", "negotiation", "rib"],
  "packages/mrt": ["core", "bgp4"],
  "packages/inspect": ["core", ...VERSIONS, "mrt", "negotiation"],
  "apps/cli": ["core", ...VERSIONS, "negotiation", "rib", "speaker", "mrt", "inspect"],
  "apps/web": ["core", ...VERSIONS, "inspect"],
};
/** BGP-3's build takes this source in, so that its package needs no other version's. */
const MAY_REACH = { "packages/bgp3": ["packages/bgp2/src/shared.js"] };
const DO_IO = ["packages/speaker", "apps/cli"];
const MAY_USE_LIBRARIES = [...DO_IO, "packages/mrt", "apps/web"];
/** The command copies the built page, and Vite builds it. */
const FOR_THE_BUILD = { "apps/cli": ["@polybgp/web"], "apps/web": ["vite"] };

/** What a package's source imports. A relative import is given from the root. */
function importsOf(folder) {
  const files = readdirSync(join(ROOT, folder, "src"), { recursive: true })
    .filter((name) => /\.tsx?$/.test(name))
    .map((name) => join(folder, "src", name));
  return files.flatMap((file) => {
    const text = readFileSync(join(ROOT, file), "utf8");
    const imported = ts.preProcessFile(text, true, true).importedFiles.map((one) => one.fileName);
    const required = [...text.matchAll(/createRequire\(.*?\)\("(.+?)"\)/g)].map((one) => one[1]);
    return [...imported, ...required].map((target) =>
      target.startsWith(".")
        ? { file, path: join(dirname(file), target) }
        : { file, name: /^(@[^/]+\/)?[^/]+/.exec(target)[0] },
    );
  });
}

test("every package has its rules here", () => {
  const apps = readdirSync(join(ROOT, "apps")).map((name) => `apps/${name}`);
  expect([...LIBRARIES, ...apps].sort()).toEqual(Object.keys(MAY_IMPORT).sort());
});

describe.each(Object.keys(MAY_IMPORT))("%s", (folder) => {
  const imports = importsOf(folder);
  const named = imports.filter(({ name }) => name);

  test("imports only what lies below it", () => {
    const isAllowed = ({ name, path }) => {
      if (path) return path.startsWith(`${folder}/`) || MAY_REACH[folder]?.includes(path);
      if (isBuiltin(name)) return DO_IO.includes(folder);
      if (!name.startsWith("@polybgp/")) return MAY_USE_LIBRARIES.includes(folder);
      return MAY_IMPORT[folder].includes(name.slice("@polybgp/".length));
    };
    expect(imports.length).toBeGreaterThan(0);
    expect(imports.filter((one) => !isAllowed(one))).toEqual([]);
  });

  test("lists in its manifest exactly what it imports", () => {
    const { dependencies, optionalDependencies, devDependencies } = manifestOf(folder);
    // The apps are bundles, so what they import need not be installed with them.
    const bundled = folder.startsWith("apps/") ? devDependencies : {};
    const listed = Object.keys({ ...dependencies, ...optionalDependencies, ...bundled });
    const used = new Set(named.map(({ name }) => name).filter((name) => !isBuiltin(name)));
    expect(listed.sort()).toEqual([...used, ...(FOR_THE_BUILD[folder] ?? [])].sort());
  });
});

test.each(PUBLISHED)("%s says what it is and what it runs on", (folder) => {
  expect(manifestOf(folder)).toMatchObject({
    description: expect.any(String),
    license: "MIT",
    engines: manifestOf(".").engines,
    files: ["dist"],
  });
});

test("every export has a doc comment", () => {
  const entries = LIBRARIES.flatMap((folder) =>
    Object.keys(manifestOf(folder).exports).map((path) =>
      join(ROOT, folder, "src", `${path === "." ? "index" : path}.ts`),
    ),
  );
  const { config } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const program = ts.createProgram(entries, { ...options, noLib: true, types: [] });
  const checker = program.getTypeChecker();

  const bare = entries.flatMap((entry) => {
    const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
    return checker
      .getExportsOfModule(module)
      .map((one) => (one.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(one) : one))
      .filter((one) => one.getDocumentationComment(checker).length === 0)
      .map((one) => `${relative(ROOT, entry)}: ${one.name}`);
  });
  expect(bare).toEqual([]);
});
