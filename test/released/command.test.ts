// The released command and today's, side by side on the same input.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { COMMAND, eventually, freePort } from "../../apps/cli/test/support/command.js";
import { folderWith, run } from "../peers/packaging/elsewhere.js";
import { buildCommand, checkOutRelease } from "./release.js";

const EVERY_KEY = readFileSync(new URL("every-key.yaml", import.meta.url), "utf8");
const KEEPALIVE = `${"ff".repeat(16)}001304`;
const UPDATE = `${"ff".repeat(16)}002f02000000144001010040020602010000fde9400304c633640118c63364`;
/** Fields that hold a time, a count of messages, a port or prose. Only their types are held. */
const UNSTEADY =
  /^(age|uptime|remaining|messages|history|port|time|control|listen|http|passwordFile|password-file|lost|evidence|warnings|lastError|downgrades|summary|note|notes|meaning|description)$/;
/** A wrong result of the release: BGP-1's Direction is no link type. */
const CORRECTED = /\.role: "link-type" became/;
/** Fields that are there or not by the timing of a negotiation. */
const BY_CHANCE = /\.(notification|lastError|remaining\.[\w-]+)$/;
const ROUTES = {
  1: ["11.0.0.0/8"],
  2: ["12.0.0.0/8", "11.0.0.0/8"],
  3: ["13.0.0.0/8"],
  4: [
    { prefix: "14.1.0.0/16", "as-path": [701], med: 9, communities: ["65004:1", "65004:2"] },
    { prefix: "14.2.0.0/16", "as-path": [7, 7], communities: ["65004:1:1"] },
    { prefix: "15.0.0.0/8", communities: ["65004:666"] },
    "2001:db8:4::/48",
  ],
};

/** Where `now` lacks something of `old`, or has another value. */
function losses(old, now, path = "", steady = true) {
  if (now === undefined && BY_CHANCE.test(path)) return [];
  if (old === null || typeof old !== "object") {
    const holds = steady ? old === now : typeof old === typeof now;
    return holds ? [] : [`${path}: ${JSON.stringify(old)} became ${JSON.stringify(now)}`];
  }
  if (typeof now !== "object" || now === null) return [`${path} is gone`];
  if (Array.isArray(old) && !steady)
    return old[0] && now[0] ? losses(old[0], now[0], path, false) : [];
  if (path.endsWith(".deliveries")) {
    // They come in the order in which the peers were established.
    for (const list of [old, now]) list.sort((a, b) => a.peer.localeCompare(b.peer));
  }
  if (Array.isArray(old) && old.length !== now.length) return [`${path} has another length`];
  return Object.entries(old).flatMap(([key, value]) =>
    losses(value, now[key], `${path}.${key}`, steady && !UNSTEADY.test(key)),
  );
}

const children = [];
afterAll(() => Promise.all(children.map((child) => child.kill("SIGKILL") && once(child, "close"))));

function background(command, folder, ...args) {
  const stdio = ["ignore", "pipe", "ignore"];
  children.push(spawn(process.execPath, [command, ...args], { cwd: folder, stdio }));
  return children.at(-1);
}

/** A command in a folder of its own, with these files. */
function site(command, files) {
  const folder = folderWith(files);
  const text = async (...args) => (await run(folder, "node", command, ...args)).stdout;
  const json = async (...args) => JSON.parse(await text(...args, "--json"));
  const ask = (...args) => json(...args, "--control=control.sock");
  const start = () => {
    background(command, folder, "run");
    return eventually(() => ask("show", "peers"));
  };
  return { command, folder, text, json, ask, start };
}

let release;
let released;
beforeAll(async () => {
  release = await checkOutRelease();
  released = await buildCommand(release);
});

/** A daemon with every key but `kernel`, which needs root, and a released peer of each version. */
async function network(command) {
  const ports = { LISTEN_PORT: await freePort(), HTTP_PORT: await freePort() };
  for (const version of [1, 2, 3, 4]) {
    const port = await freePort();
    ports[`PORT_${version}`] = port;
    const both = version === 4 && { families: ["ipv4", "ipv6"], "next-hop-ipv6": "2001:db8::4" };
    const peer = { address: "127.0.0.1", as: 65000, passive: true, versions: version, ...both };
    const config = {
      as: 65000 + version,
      "router-id": `10.255.1.${version}`,
      listen: `127.0.0.1:${port}`,
      control: "control.sock",
      routes: ROUTES[version],
      peers: [{ ...peer, import: "accept", export: "accept" }],
    };
    await site(released, { "polybgp.yaml": JSON.stringify(config) }).start();
  }
  const whole = EVERY_KEY.replace(/[A-Z]*_?PORT_?\d?/g, (name) => ports[name]);
  const running = whole.replace(/^kernel:.*$/m, "");
  const files = { "polybgp.yaml": running, "whole.yaml": whole, password: "other\n" };
  const daemon = site(command, files);
  await daemon.start();
  await eventually(async () => {
    const peers = await daemon.ask("show", "peers");
    expect(peers.map(({ received }) => received)).toEqual([1, 2, 1, 4, 0, 0]);
  });
  const get = (path) => fetch(`http://127.0.0.1:${ports.HTTP_PORT}${path}`);
  return { ...daemon, get };
}

test("the comparison finds a lost field and a changed value, and allows a new field", () => {
  expect(losses({ a: [{ b: 1, c: 2 }], age: 1 }, { a: [{ b: 2, d: 3 }], age: 2 })).toEqual([
    ".a.0.b: 1 became 2",
    ".a.0.c: 2 became undefined",
  ]);
});

test("every command, alias and flag is still there", async () => {
  const [old, now] = [site(released), site(COMMAND)];
  const seen = [];
  const visit = async (words) => {
    const [was, is] = await Promise.all([old, now].map(({ text }) => text(...words, "--help")));
    const flags = (help) =>
      help.match(/^ {2}(-\w, )?--[\w-]+( [<[])?/gm).flatMap((one) => one.trim().split(", "));
    const commands = (help) =>
      (
        help
          .split("\nCommands:\n")[1]
          ?.split("\n\n")[0]
          .match(/^ {2}[\w|-]+/gm) ?? []
      ).map((one) => one.trim());
    const names = (help) => commands(help).flatMap((one) => one.split("|"));
    // An argument that was required may become optional, and the other way round it may not.
    const required = (help) => help.split("\n")[0].split("<").length;
    expect(flags(is), words.join(" ")).toEqual(expect.arrayContaining(flags(was)));
    expect(names(is), words.join(" ")).toEqual(expect.arrayContaining(names(was)));
    expect(required(is), words.join(" ")).toBeLessThanOrEqual(required(was));
    seen.push(words.join(" "));
    for (const command of commands(was).map((one) => one.split("|")[0])) {
      if (command !== "help") await visit([...words, command]);
    }
  };
  await visit([]);
  expect(seen).toEqual(expect.arrayContaining(["run", "show routes", "compare fsm", "mrt save"]));
});

test.each([
  ["decode", KEEPALIVE],
  ["decode", UPDATE],
  ["compare", "route", "10.0.0.0/8"],
])("%s %s gives its JSON fields", async (...args) => {
  const [old, now] = await Promise.all([released, COMMAND].map((one) => site(one).json(...args)));
  expect(losses(old, now).filter((loss) => !CORRECTED.test(loss))).toEqual([]);
});

test("the configuration here has every released key", () => {
  const schema = readFileSync(join(release, "apps/cli/polybgp.schema.json"), "utf8");
  const keys = new Set();
  JSON.parse(schema, (key, value) => {
    if (key === "properties") for (const name of Object.keys(value)) keys.add(name);
    return value;
  });
  expect(keys.size).toBeGreaterThan(60);
  expect([...keys].filter((key) => !EVERY_KEY.includes(`${key}:`))).toEqual([]);
});

describe("on a configuration with every key", () => {
  let old;
  let now;
  beforeAll(async () => {
    [old, now] = await Promise.all([network(released), network(COMMAND)]);
  });
  const holds = (question) =>
    eventually(async () => expect(losses(await question(old), await question(now))).toEqual([]));

  test("check reads it the same", () => holds(({ json }) => json("check", "-c", "whole.yaml")));

  test.each([
    "show peers",
    "show routes",
    "show routes 11.1.2.3",
    "show routes --from four",
    ...["one", "two", "three", "four"].map((peer) => `show routes --to ${peer}`),
    "show routes --to one --withheld",
    "explain 11.0.0.0/8",
    "explain 192.168.8.0/22",
    "explain 15.0.0.0/8",
    "reload",
    "peer four refresh",
  ])("%s gives the same", (line) => holds(({ ask }) => ask(...line.split(" "))));

  test.each([
    "/api/peers?peer=four",
    "/api/routes?target=14.1.2.3",
    "/api/routes?target=172.20.1.0/24&to=two&withheld",
    "/api/explain?target=10.0.0.0/8",
  ])("%s gives the same", (path) => holds(async ({ get }) => (await get(path)).json()));

  test.each(["/", "/healthz", "/api/routes", "/api/explain?target=9.0.0.0/8"])(
    "%s has the same status",
    (path) => holds(async ({ get }) => (await get(path)).status),
  );

  test("every metric is there, with its type and labels", async () => {
    const series = async ({ get }) => {
      const text = await (await get("/metrics")).text();
      return text.match(/^(# TYPE polybgp.*|polybgp\w+(\{.*\})?)/gm);
    };
    const [were, are] = await Promise.all([old, now].map(series));
    expect(were.length).toBeGreaterThan(100);
    const isByChance = (one) => one.includes('type="notification"');
    expect(were.filter((one) => !are.includes(one) && !isByChance(one))).toEqual([]);
  });

  test("a table that the release saved loads whole", async () => {
    const file = join(old.folder, "saved.mrt");
    await old.ask("mrt", "save", file);
    const config = { as: 64000, "router-id": "10.255.2.1", listen: [], control: "control.sock" };
    const [was, is] = await Promise.all(
      [released, COMMAND].map(async (command) => {
        const empty = site(command, { "polybgp.yaml": JSON.stringify(config) });
        await empty.start();
        const report = await empty.ask("mrt", "load", file);
        const routes = await empty.ask("show", "routes");
        return { report, routes, dump: await empty.text("mrt", "dump", file) };
      }),
    );
    const saved = (await old.ask("show", "routes")).filter(({ best }) => best);
    expect(is.routes.map(({ prefix }) => prefix)).toEqual(saved.map(({ prefix }) => prefix));
    expect(losses(was, is)).toEqual([]);
  });

  test("announce, withdraw, peer and watch give the same", async () => {
    const act = async ({ ask, command, folder }) => {
      let printed = "";
      background(command, folder, "watch", "--control=control.sock").stdout.on("data", (text) => {
        printed += text;
      });
      await eventually(() => expect(printed).toContain("watching"));
      const results = [
        await ask("announce", "16.0.0.0/8", "--med=3", "--community=65000:9", "--as-path=7 8"),
        await ask("withdraw", "16.0.0.0/8"),
        await ask("peer", "four", "down", "--message=maintenance"),
        await ask("peer", "four", "up"),
      ];
      await eventually(() => expect(printed).toMatch(/"peer-up".*\n(.*\n)*.*"end-of-rib".*\n/));
      const events = printed
        .split("\n")
        .slice(0, -1)
        .map((line) => JSON.parse(line));
      const first = (type) => events.find((event) => event.type === type);
      const { reason, ...down } = first("peer-down");
      expect(reason).toBeTypeOf("string");
      return { results, down, events: ["route", "peer-state", "peer-up", "end-of-rib"].map(first) };
    };
    expect(losses(...(await Promise.all([old, now].map(act))))).toEqual([]);
  });
});
