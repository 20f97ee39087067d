import { request } from "node:http";
import { beforeAll, describe, expect, test } from "vitest";
import { peerBecomes, routesBecome, startPeer } from "./support/bridge.js";
import { freePort } from "./support/command.js";
import { openPeer, startDaemon } from "./support/daemon.js";

let bridge = null;
let site = null;

beforeAll(async () => {
  const [old, modern] = await Promise.all([
    startPeer("old", 65003, { link: { versions: 3 }, routes: "10.0.0.0/8" }),
    startPeer("modern", 65004, {
      routes: [
        { prefix: "10.0.0.0/8", "as-path": 64500 },
        "10.1.0.0/16",
        { prefix: "172.16.0.0/16", "as-path": [64500, 64500], communities: ["65004:1", "1:2:3"] },
        "192.168.8.0/22",
        "198.18.0.0/15",
      ],
    }),
  ]);
  const gone = openPeer({ name: "gone", as: 65009, port: await freePort(), "connect-retry": 600 });
  bridge = await startDaemon({
    http: "127.0.0.1:0",
    "http-hosts": "bgp.example",
    listen: [],
    peers: [{ ...old.keys, split: "192.168.0.0/16" }, modern.keys, gone],
  });
  site = bridge.logs().find(({ event }) => event === "ready").http;
  await peerBecomes(bridge, "old", { received: 1, advertised: 5, withheld: 2 });
  await peerBecomes(bridge, "modern", { received: 5, advertised: 1 });
});

describe("show peers", () => {
  test("gives the fields that scripts rely on", async () => {
    expect(await bridge.json("show", "peers")).toMatchObject([
      {
        address: "127.0.0.1",
        as: 65003,
        state: "established",
        version: 3,
        withheld: 2,
        withheldBy: { subnet: 1, supernet: 1 },
      },
      { name: "modern", version: 4, received: 5, withheld: 0 },
      { name: "gone", version: null, received: 0 },
    ]);
  });

  test("is an aligned table without colour, and says why a peer is down", async () => {
    const { stdout } = await bridge.run(["show", "peers"]);
    const [heading, old, modern] = stdout.split("\n");
    expect([old.indexOf("BGP-3"), modern.indexOf("BGP-4")]).toEqual(
      Array(2).fill(heading.indexOf("VERSION")),
    );
    expect(old).toHaveLength(heading.length);
    expect(stdout).toMatch(/^gone is down: .*refused/im);
    expect(stdout).not.toContain("\x1b");
  });

  test("tells all about one peer", async () => {
    const modern = (await bridge.run(["show", "peers", "modern"])).stdout;
    expect(modern).toMatch(/Our capabilities .*refresh.*\n +Its capabilities .*refresh/i);
    expect(modern).toMatch(/Hold time +90s/);
    expect(modern).toMatch(/Messages received .*1 open/);
    const old = (await bridge.run(["show", "peers", "old"])).stdout;
    expect(old).toMatch(/Version +BGP-3 \(rfc1267\)/);
    expect(old).toMatch(/History\n.*BGP-4.*BGP-3/s);
  });

  test("refuses a peer that is unknown, or not the only one at its address", async () => {
    for (const peer of ["nobody", "127.0.0.1"]) {
      expect(await bridge.run(["show", "peers", peer])).toMatchObject({
        status: 2,
        stderr: expect.stringContaining(peer),
      });
    }
  });
});

describe("show routes", () => {
  test("lists every path of a prefix, and marks the best", async () => {
    await routesBecome(
      bridge,
      ["10.0.0.0/8"],
      [
        {
          prefix: "10.0.0.0/8",
          from: "old",
          asPath: [65003],
          nextHop: "127.0.0.1",
          origin: "igp",
          best: true,
        },
        { from: "modern", asPath: [65004, 64500], best: false },
      ],
    );
    const { stdout } = await bridge.run(["show", "routes"]);
    expect(stdout).toMatch(/^\* +10.0.0.0\/8 +old .* 65003\n +10.0.0.0\/8 +modern/m);
    expect(stdout).toContain("communities 65004:1 1:2:3");
  });

  test("matches an address by the longest prefix", async () => {
    await routesBecome(bridge, ["10.1.2.3"], [{ prefix: "10.1.0.0/16" }]);
    await routesBecome(bridge, ["10.2.2.3", "--from", "old"], [{ prefix: "10.0.0.0/8" }]);
    await routesBecome(bridge, ["11.0.0.1"], []);
    expect(await bridge.run(["show", "routes", "ten", "--json"])).toMatchObject({
      status: 2,
      stdout: "",
    });
  });

  test("shows what a peer is sent, and what is withheld", async () => {
    await routesBecome(
      bridge,
      ["--to", "old"],
      [
        { prefix: "172.16.0.0/16", asPath: [65000, 65004, 64500] },
        ...[8, 9, 10, 11].map((n) => ({
          prefix: `192.168.${n}.0/24`,
          splitFrom: "192.168.8.0/22",
        })),
      ],
    );
    await routesBecome(
      bridge,
      ["--to", "old", "--withheld"],
      [
        { prefix: "10.1.0.0/16", reason: "subnet" },
        { prefix: "198.18.0.0/15", reason: "supernet" },
      ],
    );
  });
});

test.for([
  ["10.0.0.0/8", /modern +lost at as-path-length.*Decided by as-path-length: the shortest/s],
  ["172.16.0.0/16", /old +sent +path 65000 65004 64500.*65000 65004 64500 64500 becomes/s],
  ["10.1.2.3", /old +withheld +subnet: longer than its class/],
  ["192.168.8.0/22", /old +split +as 4 networks.*modern +not sent +the route came from this peer/s],
])("explain %s", async ([target, words]) => {
  expect((await bridge.run(["explain", target])).stdout).toMatch(words);
});

test("explain fails where there is no route", async () => {
  expect(await bridge.run(["explain", "11.0.0.0/8"])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no route"),
  });
});

test("the log is JSON, and has the downgrade", () => {
  expect(bridge.logs()).toContainEqual(
    expect.objectContaining({
      event: "downgrade",
      peer: "old",
      msg: expect.stringContaining("BGP-3"),
    }),
  );
});

describe("HTTP", () => {
  const get = (path, options = {}) =>
    new Promise((resolve, reject) => {
      const call = request(site, { path, ...options }, async (response) => {
        const body = Buffer.concat(await response.toArray()).toString();
        resolve({ status: response.statusCode, headers: response.headers, body });
      });
      call.on("error", reject).end();
    });

  test("answers as the commands do", async () => {
    const api = async (path) => JSON.parse((await get(`/api/${path}`)).body);
    expect(await get("/healthz")).toMatchObject({ status: 200, body: "ok\n" });
    expect(await api("peers")).toMatchObject([{ version: 3 }, { version: 4 }, { version: null }]);
    expect(await api("routes?target=10.0.0.0/8")).toEqual(
      await bridge.json("show", "routes", "10.0.0.0/8"),
    );
    expect(await api("routes?target=10.1.0.0/16&to=old&withheld")).toMatchObject([
      { reason: "subnet" },
    ]);
    expect(await api("explain?target=10.1.2.3")).toEqual(await bridge.json("explain", "10.1.2.3"));
  });

  test.for([
    ["/api/routes", {}, 400],
    ["/api/routes?target=", {}, 400],
    ["/api/routes?target=ten", {}, 400],
    ["/api/explain?target=11.0.0.1", {}, 404],
    ["/../polybgp.js", {}, 404],
    ["/%2e%2e/polybgp.js", {}, 404],
    ["/api/peers", { method: "POST" }, 405],
    ["/api/peers", { headers: { host: "other.example" } }, 403],
    ["/metrics", { headers: { host: "localhost.other.example" } }, 403],
    ["/healthz", { headers: { host: "BGP.example:8179" } }, 200],
    ["/healthz", { headers: { host: "localhost" } }, 200],
  ])("%s %j gives %i", async ([path, options, expected]) => {
    const { status, headers } = await get(path, options);
    expect(status).toBe(expected);
    expect(headers["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self';/);
  });

  test("has the metrics, the same at a second scrape", async () => {
    await get("/metrics");
    const { body } = await get("/metrics");
    expect(body.split("\n")).toEqual(
      expect.arrayContaining([
        'polybgp_peer_up{peer="gone"} 0',
        'polybgp_peer_state{peer="old",state="established"} 1',
        'polybgp_peer_version{peer="old"} 3',
        'polybgp_peer_downgrades_total{peer="old"} 1',
        'polybgp_peer_flaps_total{peer="old"} 0',
        'polybgp_peer_messages_received_total{peer="modern",type="open"} 1',
        'polybgp_peer_routes_received{peer="modern"} 5',
        'polybgp_peer_routes_accepted{peer="modern"} 5',
        'polybgp_peer_routes_advertised{peer="modern"} 1',
        'polybgp_peer_routes_withheld{peer="old",reason="subnet"} 1',
        "polybgp_paths 6",
        expect.stringMatching(/^polybgp_event_loop_delay_seconds \d/),
      ]),
    );
  });
});
