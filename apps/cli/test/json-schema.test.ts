// All that is written from the declarations of the options. POLYBGP_UPDATE=1 writes it anew.

import { readFileSync, writeFileSync } from "node:fs";
import { inputTypes } from "@polybgp/daemon/config/derived/input-types";
import { jsonSchema } from "@polybgp/daemon/config/derived/json-schema";
import { withKeyTables } from "@polybgp/daemon/config/derived/manual";
import { entriesOf, mappingsIn } from "@polybgp/daemon/config/derived/shapes";
import { CONFIG_FILE } from "@polybgp/daemon/config/schema";
import { Reading } from "@polybgp/speaker/toolkit";
import { expect, test } from "vitest";

const schema = jsonSchema();
const peer = schema.definitions.peer;

function current(path, renew) {
  const file = new URL(`../../../${path}`, import.meta.url);
  if (process.env.POLYBGP_UPDATE) writeFileSync(file, renew(readFileSync(file, "utf8")));
  return readFileSync(file, "utf8");
}

test("the schema is current", () => {
  const text = current("apps/cli/polybgp.schema.json", () => JSON.stringify(schema, null, 2));
  expect(JSON.parse(text)).toEqual(schema);
});

test("the library's types are current", () => {
  expect(current("packages/speaker/src/config/inputs.ts", inputTypes)).toBe(inputTypes());
});

test("the manual's tables are current, and have every key", () => {
  const page = current("docs/reference/configuration.md", withKeyTables);
  expect(page).toBe(withKeyTables(page));
  expect(page).toMatch(/^\| `hold-time` \| 90 \| .* \| a reset \|$/m);
  expect(() => withKeyTables(page.replace("<!-- keys: Bfd -->", ""))).toThrow("interval of Bfd");
});

test("each default is a value that its own option takes", () => {
  const options = [...mappingsIn(CONFIG_FILE.shape, "file").values()]
    .flatMap((mapping) => entriesOf(mapping, "file"))
    .filter(([, option]) => option.default !== undefined && `${option.default}` !== "");
  expect(options.length).toBeGreaterThan(50);
  for (const [name, { kind, default: value }] of options) {
    const reading = new Reading();
    expect([name, kind.read(value, reading), reading.problems]).toEqual([name, value, []]);
  }
});

test("the schema requires only what the daemon requires, and allows no unknown key", () => {
  expect(schema).toMatchObject({ required: ["as", "router-id"], additionalProperties: false });
  expect(peer).toMatchObject({ required: ["address"], additionalProperties: false });
  expect(peer.properties["link-type"].enum).toEqual(["up", "down", "horizontal"]);
});
