// All that is written from the declarations of the options. POLYBGP_UPDATE=1 writes it anew.

import { readFileSync, writeFileSync } from "node:fs";
import { inputTypes } from "@polybgp/daemon/config/derived/input-types";
import { jsonSchema } from "@polybgp/daemon/config/derived/json-schema";
import { expect, test } from "vitest";

const schema = jsonSchema();
const peer = schema.definitions.peer;

function current(path, renew) {
  const file = new URL(`../../../${path}`, import.meta.url);
  if (process.env.POLYBGP_UPDATE) writeFileSync(file, renew());
  return readFileSync(file, "utf8");
}

test("the schema is current", () => {
  const text = current("apps/cli/polybgp.schema.json", () => JSON.stringify(schema, null, 2));
  expect(JSON.parse(text)).toEqual(schema);
});

test("the library's types are current", () => {
  expect(current("packages/speaker/src/config/inputs.ts", inputTypes)).toBe(inputTypes());
});

test("the schema requires only what the daemon requires, and allows no unknown key", () => {
  expect(schema).toMatchObject({ required: ["as", "router-id"], additionalProperties: false });
  expect(peer).toMatchObject({ required: ["address"], additionalProperties: false });
  expect(peer.properties["link-type"].enum).toEqual(["up", "down", "horizontal"]);
});
