// Each optional feature must show in its own command, in status and in the metrics.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { explanationLines } from "../src/views/explanation.js";
import { peerTable } from "../src/views/peers.js";
import { peerBecomes, startPeer } from "./support/bridge.js";
import { eventually, freePort, tempFolder } from "./support/command.js";
import { startDaemon } from "./support/daemon.js";

let [bridge, site, collector] = [];

beforeAll(async () => {
  const link = { "graceful-restart": true, "add-paths": "both" };
  const customer = await startPeer("customer", 64500, {
    link: { ...link, role: "customer" },
    routes: ["198.51.100.0/24", "203.0.113.0/24"],
  });
  const file = join(tempFolder(), "vrps.json");
  const roas = [
    { prefix: "198.51.100.0/24", maxLength: 24, asn: "AS64500" },
    { prefix: "203.0.112.0/23", maxLength: 23, asn: "AS64500" },
  ];
  writeFileSync(
    file,
    JSON.stringify({ roas, aspas: [{ customer_asid: 64500, providers: [65000] }] }),
  );
  collector = `127.0.0.1:${await freePort()}`;
  bridge = await startDaemon({
    http: "127.0.0.1:0",
    rpki: { file },
    bmp: [{ address: collector }],
    flows: [{ match: { destination: "10.0.0.1/32" }, then: "discard" }],
    peers: { ...customer.keys, ...link, role: "provider" },
  });
  site = bridge.logs().find(({ event }) => event === "ready").http;
  await peerBecomes(bridge, "customer", { received: 2 });
});

test.for([
  ["show routes", /203.0.113.0\/24 .*rpki invalid, aspa valid, path-id \d/],
  [
    "explain 203.0.113.0/24",
    /ROA +203.0.112.0\/23 up to \/23, origin AS 64500\n +ASPA +AS 64500, providers 65000/,
  ],
  [
    "show peers customer",
    /Roles +we are provider; it is customer\n.*for 120s\n +ADD-PATH +receiving ipv4/,
  ],
  ["show rpki", /^In use: 2 IPv4 ROAs, 0 IPv6 ROAs, 1 ASPA record\n.*vrps.json +ready/s],
  ["show flows", /withheld from customer \(family\)/],
  ["show bmp", /down.*refused/s],
  ["status", /1 flow\n.*RPKI +1 of 1 sources ready.*BMP +0 of 1.*1 problem\n +BMP collector/s],
])("%s", async ([line, expected]) => {
  await eventually(async () =>
    expect((await bridge.run(line.split(" "))).stdout).toMatch(expected),
  );
});

test("the metrics", async () => {
  expect((await (await fetch(`${site}metrics`)).text()).split("\n")).toEqual(
    expect.arrayContaining([
      'polybgp_rpki_roas{family="ipv4"} 2',
      "polybgp_rpki_aspas 1",
      "polybgp_flows 1",
      `polybgp_bmp_up{collector="${collector}"} 0`,
    ]),
  );
});

test("explain names a network that the peer refused", () => {
  const deliveries = [{ peer: "old", outcome: "withheld", reason: "refused", pending: false }];
  expect(explanationLines({ prefix: "128.0.0.0/16", candidates: [], deliveries }).at(-1)).toMatch(
    /old +withheld +refused: the peer refused this network/,
  );
});

test.for([
  [{ state: "connect", hasPassword: true }, /not answered .*the same password$/],
  [
    { lastError: { reason: "Bad Peer AS", advice: "check it" }, lastAttempt: { reason: "closed" } },
    /^old is down: Bad Peer AS \(last attempt: closed\); check it$/,
  ],
])("a peer that is down with %j", ([fields, expected]) => {
  const peer = { name: "old", enabled: true, state: "idle", version: null, history: [], ...fields };
  expect(peerTable([peer]).at(-1)).toMatch(expected);
});
