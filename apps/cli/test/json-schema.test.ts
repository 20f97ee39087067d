import { readFileSync, writeFileSync } from "node:fs";
import { jsonSchema } from "@polybgp/daemon/config/json-schema";
import { expect, test } from "vitest";

const FILE = new URL("../polybgp.schema.json", import.meta.url);
const schema = jsonSchema();
const peer = schema.definitions.peer;

test("the shipped schema is current (POLYBGP_UPDATE=1 writes it anew)", () => {
  if (process.env.POLYBGP_UPDATE) writeFileSync(FILE, JSON.stringify(schema, null, 2));
  expect(JSON.parse(readFileSync(FILE, "utf8"))).toEqual(schema);
  const shipped = readFileSync(new URL("../dist/polybgp.schema.json", import.meta.url), "utf8");
  expect(JSON.parse(shipped)).toEqual(schema);
});

test("it requires only what the daemon requires, and allows no unknown key", () => {
  expect(schema).toMatchObject({ required: ["as", "router-id"], additionalProperties: false });
  expect(peer).toMatchObject({ required: ["address", "as"], additionalProperties: false });
  expect(peer.properties["link-type"].enum).toEqual(["up", "down", "horizontal"]);
});

test("the manual names every key", () => {
  const manual = readFileSync(
    new URL("../../../docs/reference/configuration.md", import.meta.url),
    "utf8",
  );
  const keys = new Set();
  JSON.stringify(schema, (name, value) => {
    if (name === "properties") for (const key of Object.keys(value)) keys.add(key);
    return value;
  });
  expect(keys.size).toBeGreaterThan(50);
  expect([...keys].filter((key) => !manual.includes(`\`${key}\``))).toEqual([]);
});
