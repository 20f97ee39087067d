import { beforeAll, describe, expect, test } from "vitest";
import { peerBecomes, routesBecome, startPeer } from "./support/bridge.js";
import { eventually, start } from "./support/command.js";
import { startDaemon } from "./support/daemon.js";

let [bridge, peer, config] = [];

beforeAll(async () => {
  const link = { families: ["ipv4", "flow4"], "validate-flows": false };
  peer = await startPeer("modern", 65004, { link });
  config = { listen: [], routes: "172.16.0.0/16", peers: { ...peer.keys, ...link } };
  bridge = await startDaemon(config);
  await peerBecomes(bridge, "modern", { state: "established" });
});

const heard = (...routes) => routesBecome(peer, ["--within", "10.0.0.0/8"], routes);
const hold = (...words) =>
  start(["announce", "--ephemeral", ...words, "--control", bridge.control], { open: true });

test("a prefix that the daemon refuses is named by its line", async () => {
  const input = "198.51.100.0/24\n224.0.0.0/4\n203.0.113.0/24\n";
  expect(await bridge.run(["announce", "-"], { input })).toMatchObject({
    status: 2,
    stdout: "announced 1 route\n",
    stderr: expect.stringMatching(/line 2: .*224\.0\.0\.0\/4.*1 route before it stands/),
  });
  await routesBecome(peer, ["--within", "192.0.0.0/4"], [{ prefix: "198.51.100.0/24" }]);
});

test("a refusal by the daemon names the flag", async () => {
  expect(await bridge.run(["announce", "2001:db8::/32", "--next-hop", "ff02::1"])).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(/^polybgp: --next-hop: ff02::1 [^(]*$/),
  });
});

test("a route that no established peer can be sent gets a warning", async () => {
  expect((await bridge.run(["announce", "2001:db8::/32"])).stderr).toMatch(/warning: .*2001:db8::/);
});

test("a route that will not arrive as it was given gets one warning of a kind", async () => {
  const words = ["announce", "11.0.0.0/8", "12.0.0.0/8", "--community", "no-export", "--json"];
  const { status, stdout, stderr } = await bridge.run(words);
  expect(status).toBe(0);
  expect(JSON.parse(stdout)).toEqual({
    announced: 2,
    warnings: [expect.stringContaining("no-export")],
  });
  expect(stderr).toMatch(/^polybgp: warning: .*no-export.*\npolybgp: warning: 1 more/);
});

test("withdrawing a configured route warns that a reload brings it back", async () => {
  expect((await bridge.run(["withdraw", "172.16.0.0/16"])).stderr).toMatch(/warning: .*reload/);
  await bridge.json("reload");
  await routesBecome(peer, ["172.16.0.0/16"], [{ best: true }]);
});

test("a flow is announced, shown, and withdrawn by its match", async () => {
  const match = ["--destination", "172.16.0.1/32", "--protocol", "udp", "--port", "53,123"];
  await bridge.json("announce", "flow", ...match, "--rate-limit", "9600");
  await eventually(async () =>
    expect(await peer.json("show", "flows")).toMatchObject([
      {
        match: { destination: "172.16.0.1/32" },
        then: { rateLimit: 9600 },
        best: true,
      },
    ]),
  );
  expect((await bridge.run(["show", "flows"])).stdout).toMatch(
    /local .*172.16.0.1\/32.*9600.*modern/,
  );
  await bridge.json("withdraw", "flow", ...match.with(3, "17"));
  await eventually(async () => expect(await peer.json("show", "flows")).toEqual([]));
  expect((await bridge.run(["withdraw", "flow", ...match])).status).toBe(1);
});

describe("announce --ephemeral", () => {
  test("lasts as long as the command, however that ends; the latest holder wins", async () => {
    const first = hold("10.0.0.53", "--med", 1);
    await heard({ prefix: "10.0.0.53/32", med: 1 });
    const second = hold("10.0.0.53", "--med", 2);
    await heard({ med: 2 });
    second.child.kill("SIGKILL");
    await heard({ med: 1 });
    first.child.kill("SIGTERM");
    expect(await first.exited).toMatchObject({ status: 0, stdout: "announced 1 route\n" });
    expect(await bridge.json("show", "routes", "10.0.0.53/32")).toEqual([]);
  });

  test("never replaces a lasting route", async () => {
    expect(await hold("172.16.0.0/16").exited).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("lasting"),
    });
    await routesBecome(bridge, ["172.16.0.0/16"], [{ from: "local" }]);
  });

  test("follows its input past a bad line and a restart, until the pipe closes", async () => {
    const holder = hold("-", "--med", 1);
    holder.child.stdin.write("10.1.0.0/16\nnonsense\n10.2.0.0/16 --med 7\n10.3.0.0/16\n");
    await heard({ med: 1 }, { med: 7 }, { med: 1 });
    holder.child.stdin.write("withdraw 10.1.0.0/16\n");
    await heard({ prefix: "10.2.0.0/16" }, { prefix: "10.3.0.0/16" });

    await bridge.stop();
    await heard();
    holder.child.stdin.write("withdraw 10.3.0.0/16\n");
    bridge = await startDaemon(config, { folder: bridge.folder });
    await heard({ prefix: "10.2.0.0/16", med: 7 });

    holder.child.stdin.end();
    expect(await holder.exited).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("line 2"),
    });
    await heard();
  });
});
