import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join, relative } from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { exportsOf, LIBRARIES, manifestOf, PUBLISHED, ROOT } from "../scripts/workspace.js";

const VERSIONS = ["bgp1", "bgp2", "bgp3", "bgp4"];
const NEIGHBOURS = ["bmp", "rpki", "bfd"];
const MAY_IMPORT = {
  "packages/core": [],
  "packages/bgp1": ["core"],
  "packages/bgp2": ["core"],
  "packages/bgp3": ["core", "bgp2"],
  "packages/bgp4": ["core"],
  "packages/negotiation": ["core"],
  "packages/rib": ["core"],
  "packages/mrt": ["core", "bgp4"],
  "packages/bmp": ["core", "bgp4"],
  "packages/rpki": ["core"],
  "packages/bfd": ["core"],
  "packages/inspect": ["core", ...VERSIONS, "negotiation", "mrt", "bmp"],
  "packages/linux": ["core"],
  "packages/speaker": ["core", "negotiation", "rib", ...NEIGHBOURS, "linux"],
  "apps/daemon": ["core", ...VERSIONS, "rib", "mrt", "linux", "speaker"],
  "apps/cli": ["core", ...VERSIONS, "rib", "mrt", "rpki", "inspect", "speaker", "daemon"],
  "apps/web": ["core", ...VERSIONS, "inspect"],
};
/** BGP-3's build takes this source in, so that its package needs no other version's. */
const BUNDLED = { "packages/bgp3": ["@polybgp/bgp2"] };
const DO_IO = ["packages/linux", "packages/speaker", "apps/daemon", "apps/cli"];
const MAY_USE_LIBRARIES = [
  ...DO_IO,
  "packages/rib",
  "packages/mrt",
  "packages/inspect",
  "apps/web",
];
/** The command copies the built page and loads koffi from beside its bundle. Vite builds the page. */
const FOR_THE_BUILD = { "apps/cli": ["@polybgp/web", "koffi"], "apps/web": ["vite"] };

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

/** Each circle among relative imports, those of types included. */
function circlesIn(imports) {
  const bare = (file) => file.replace(/\.[jt]sx?$/, "");
  const circles = [];
  const done = new Set();
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(" > "));
    if (trail.includes(file) || done.has(file)) return;
    for (const one of imports) if (bare(one.file) === file) visit(bare(one.path), [...trail, file]);
    done.add(file);
  };
  for (const { file } of imports) visit(bare(file), []);
  return circles;
}

test("a circle of imports is found", () => {
  const imports = ["ab", "bc", "cb"].map(([from, to]) => ({
    file: `${from}.ts`,
    path: `${to}.js`,
  }));
  expect(circlesIn(imports)).toEqual(["b > c > b"]);
});

test("every package has its rules here", () => {
  const apps = readdirSync(join(ROOT, "apps")).map((name) => `apps/${name}`);
  expect([...LIBRARIES, ...apps].sort()).toEqual(Object.keys(MAY_IMPORT).sort());
});

describe.each(Object.keys(MAY_IMPORT))("%s", (folder) => {
  const imports = importsOf(folder);
  const named = imports.filter(({ name }) => name);

  test("imports only what lies below it", () => {
    const isAllowed = ({ name, path }) => {
      if (path) return path.startsWith(`${folder}/`);
      if (isBuiltin(name)) return DO_IO.includes(folder);
      if (name === "koffi") return folder === "packages/linux";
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
    const needed = [...used, ...(FOR_THE_BUILD[folder] ?? [])];
    expect([...listed, ...(BUNDLED[folder] ?? [])].sort()).toEqual(needed.sort());
  });

  test("has no files that import each other in a circle", () => {
    expect(circlesIn(imports.filter(({ path }) => path))).toEqual([]);
  });
});

test.each(PUBLISHED)("%s says what it is and what it runs on", (folder) => {
  expect(manifestOf(folder)).toMatchObject({
    description: expect.any(String),
    keywords: expect.arrayContaining(["bgp"]),
    scripts: { prepack: expect.stringContaining("scripts/prepack.js") },
    license: "MIT",
    engines: manifestOf(".").engines,
    files: ["dist"],
  });
});

test("every export has a doc comment", () => {
  const entries = LIBRARIES.flatMap((folder) =>
    Object.keys(exportsOf(folder)).map((path) =>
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
