import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { example } from "./interop/lab.js";
import { GOBGP_ROUTES, ROUTERS } from "./interop/routers.js";

const doc = readFileSync(new URL("../../docs/guides/interop.md", import.meta.url), "utf8");
const files = ["polybgp.yaml", ...ROUTERS.map(({ file }) => file)];

test("every example is one that the tests run", () => {
  const present = readdirSync(new URL("../../examples/interop", import.meta.url));
  expect(present.toSorted()).toEqual(files.toSorted());
});

test.for(files)("the manual shows %s whole, with its placeholders marked", (file) => {
  expect(doc).toContain(`\n${example(file)}\`\`\`\n`);
  expect(example(file).split("\n")[0]).toContain("placeholders");
});

test("the manual shows the commands that give GoBGP its routes", () => {
  for (const command of GOBGP_ROUTES) expect(doc).toContain(`gobgp ${command}\n`);
});
