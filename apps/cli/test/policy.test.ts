import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { encodeAttributes } from "@polybgp/core";
import { TableWriter } from "@polybgp/mrt";
import { expect, test } from "vitest";
import { polybgp, tempFolder } from "./support/command.js";

const folder = tempFolder();

function write(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const CONFIG = write(
  "polybgp.yaml",
  `as: 65000
router-id: 10.0.0.1
policies:
  sanity:
    - { name: bogon, match: { prefix: 10.0.0.0/8 le 32 }, action: reject }
    - { match: { as-path-length: ge 50 }, action: reject }
    - { name: invalid, match: { rpki: invalid }, action: reject }
peers:
  - name: up
    address: 127.0.0.2
    as: 64500
    import: [sanity, { set: { local-pref: +10 } }, { match: { origin-as: $peer-as }, action: accept }]
    export: [{ name: ours, match: { from: [local, down] }, action: accept }]
  - { name: down, address: 127.0.0.3, as: 64501, import: accept, export: accept }
`,
);

const writer = new TableWriter({ collector: "10.0.0.1", time: 0 });
for (const [prefix, address, asPath] of [
  ["10.1.0.0/16", "127.0.0.2", [64500]],
  ["11.0.0.0/8", "127.0.0.2", [64500]],
  ["12.0.0.0/8", "127.0.0.2", [64500, 7]],
  ["13.0.0.0/8", "127.0.0.3", [64501]],
  ["14.0.0.0/8", "0.0.0.0", []],
]) {
  const attributes = encodeAttributes({ origin: "igp", asPath, nextHop: address });
  writer.add(prefix, [{ peer: { address, as: asPath[0] ?? 65000 }, attributes }]);
}
const OCTETS = writer.take();
const TABLE = write("table.mrt", OCTETS);

const run = (...args) => polybgp(["policy", "test", "-c", CONFIG, ...args]);

async function counts(...args) {
  const { rules } = JSON.parse((await run(...args, "--json", TABLE)).stdout);
  return Object.fromEntries(rules.map(({ rule, routes }) => [rule, routes]));
}

test("it counts what each rule takes, and names those that take nothing", async () => {
  const { status, stdout, stderr } = await run("--peer", "up", TABLE);
  expect([status, stderr]).toEqual([0, expect.stringContaining("--rpki FILE")]);
  expect(stdout.split("\n")).toEqual([
    "RULE       ACTION  ROUTES  SUCH AS",
    "bogon      reject       1  10.1.0.0/16",
    "sanity[1]  reject       0",
    "invalid    reject       0",
    "import[1]  change       4  11.0.0.0/8 12.0.0.0/8 13.0.0.0/8",
    "import[2]  accept       1  11.0.0.0/8",
    "default    reject       3  12.0.0.0/8 13.0.0.0/8 14.0.0.0/8",
    "",
    "The import policy of up was given 5 routes: 1 accepted, 4 rejected.",
    "Rules that took none: sanity[1], invalid.",
    "",
  ]);
});

test("on export, a route is from the configured peer that the file has it from", async () => {
  expect(await counts("--peer", "127.0.0.2", "--export")).toEqual({ ours: 2, default: 3 });
});

test("--from narrows the routes, and --rpki validates them", async () => {
  const roas = [{ prefix: "12.0.0.0/7", maxLength: 8, asn: "AS8" }];
  const records = write("vrps.json", JSON.stringify({ roas }));
  const found = await counts("--peer", "up", "--from", "127.0.0.2", "--rpki", records);
  expect(found).toMatchObject({ bogon: 1, invalid: 1, "import[2]": 1, default: 0 });
});

test.each([
  [["--peer", "side", TABLE], "has no peer side; it has up, down"],
  [["--peer", "down", "--from", "127.0.0.9", TABLE], "has no routes from 127.0.0.9"],
  [["--peer", "up", "--rpki", join(folder, "none.json"), TABLE], "none.json"],
])("%j fails with its cause", async (args, message) => {
  expect(await run(...args)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
});

test("the routes before the damage in a file are still counted", async () => {
  const { status, stdout } = await run("--peer", "down", write("cut.mrt", OCTETS.slice(0, -3)));
  expect([status, stdout]).toEqual([1, expect.stringContaining("4 routes: 4 accepted")]);
});
