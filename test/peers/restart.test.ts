// Graceful restart, long-lived restart and drain against real routers, in both directions.

import { describe, expect, test } from "vitest";
import { openPeer } from "../../apps/cli/test/support/daemon.js";
import { edit, until } from "../support/lab.js";
import { example, LinkLab, ROUTER, US } from "./interop/lab.js";
import { ROUTERS } from "./interop/routers.js";

const THEIRS = ["198.51.100.0/24", "198.51.101.0/24"];
const OURS = ["203.0.113.0/25", "203.0.113.128/25"];
const LLGR_STALE = "65535:6";
const GRACEFUL_SHUTDOWN = "65535:0";

/** Each starts with some routes and times, and gives the communities of one of our routes. */
const bird = {
  name: "BIRD",
  async start(lab, { routes, restartTime, longLived }, restarted) {
    const config = `
      router id ${ROUTER.ipv4};
      protocol device {}
      protocol static { ipv4; ${routes.map((prefix) => `route ${prefix} blackhole;`).join(" ")} }
      protocol bgp polybgp {
        local ${ROUTER.ipv4} as 64999; neighbor ${US.ipv4} as 65000; connect delay time 1;
        graceful restart on; graceful restart time ${restartTime};
        ${longLived ? `long lived graceful restart on; long lived stale time ${longLived};` : ""}
        ipv4 { import all; export all; };
      }`;
    const daemon = await lab.bird(lab.theirs, config, restarted ? ["-R"] : []);
    const communities = async (prefix) => {
      const text = await daemon.birdc(`show route all protocol polybgp where net = ${prefix}`);
      if (!text.includes(prefix)) return undefined;
      return [...text.matchAll(/\((\d+),(\d+)\)/g)].map(([, high, low]) => `${high}:${low}`);
    };
    return Object.assign(daemon, { communities });
  },
};

const gobgp = {
  name: "GoBGP",
  async start(lab, { routes, restartTime, longLived }, restarted) {
    const config = `
      [global.config]
      as = 64999
      router-id = "${ROUTER.ipv4}"
      [[neighbors]]
      [neighbors.config]
      neighbor-address = "${US.ipv4}"
      peer-as = 65000
      admin-down = true
      [neighbors.graceful-restart.config]
      enabled = true
      restart-time = ${restartTime}
      long-lived-enabled = ${Boolean(longLived)}
      [[neighbors.afi-safis]]
      [neighbors.afi-safis.config]
      afi-safi-name = "ipv4-unicast"
      [neighbors.afi-safis.mp-graceful-restart.config]
      enabled = true
      [neighbors.afi-safis.long-lived-graceful-restart.config]
      enabled = ${Boolean(longLived)}
      restart-time = ${longLived ?? 0}`;
    const daemon = await lab.gobgp(lab.theirs, config, restarted ? ["-r"] : []);
    await until(() => daemon.gobgp(`neighbor ${US.ipv4}`));
    for (const prefix of routes) await daemon.gobgp(`global rib add ${prefix}`);
    await daemon.gobgp(`neighbor ${US.ipv4} enable`);
    const communities = async (prefix) => {
      const [path] = JSON.parse(await daemon.gobgp("-j global rib"))[prefix] ?? [];
      const values = path?.attrs.find(({ type }) => type === 8)?.communities ?? [];
      return path && values.map((value) => `${value >>> 16}:${value & 0xffff}`);
    };
    return Object.assign(daemon, { communities });
  },
};

const link = (more) => openPeer({ name: "router", address: ROUTER.ipv4, as: 64999, ...more });

async function peering(context, adapter, times) {
  const lab = new LinkLab(context);
  const restart = { "restart-time": times.restartTime, "long-lived": times.longLived };
  const peers = [link({ "graceful-restart": restart })];
  const router = await adapter.start(lab, { routes: THEIRS, ...times });
  const us = await lab.polybgp(lab.ours, { routes: OURS, peers });
  const theirs = () => us.json("show", "routes", "--from", "router");
  await until(async () => expect(await theirs()).toHaveLength(2));
  await until(async () => expect(await router.communities(OURS[1])).toEqual([]));
  return { lab, router, us, peers, theirs };
}

describe.for([bird, gobgp])("$name", { concurrent: true }, (adapter) => {
  const times = { restartTime: 120 };
  const longLived = { restartTime: 2, longLived: 15 };

  test("restarts, and we keep its routes until its End-of-RIB", async (context) => {
    const { lab, router, us, theirs } = await peering(context, adapter, times);
    await router.stop("SIGKILL");
    await until(async () =>
      expect(await theirs()).toMatchObject([{ stale: true }, { stale: true }]),
    );
    await adapter.start(lab, { routes: [THEIRS[0]], ...times }, true);
    await until(async () => expect(await theirs()).toMatchObject([{ prefix: THEIRS[0] }]));
    const { stale, history } = await us.peer("router");
    expect(stale ?? 0).toBe(0);
    expect(history.at(-1).message).toContain("routes are complete again");
  });

  test.for([
    ["a graceful stop", (us) => us.run(["stop", "--graceful"])],
    ["a crash", (us) => us.stop("SIGKILL")],
  ])("keeps our routes over %s, until our End-of-RIB", async ([, stop], context) => {
    const { lab, router, us, peers } = await peering(context, adapter, times);
    await stop(us);
    await us.exited;
    // A peer that never answers keeps us waiting for as long as the test needs.
    const absent = openPeer({ name: "absent", as: 65009, port: 1, passive: true });
    const config = { routes: [OURS[0]], peers: [...peers, absent] };
    const again = await lab.polybgp(lab.ours, config, { folder: us.folder });
    await until(async () => expect(await again.peer("router")).toMatchObject({ received: 2 }));
    expect(await again.peer("router")).toMatchObject({ advertised: 0 });
    expect(await router.communities(OURS[1])).toEqual([]);

    await again.json("peer", "absent", "down");
    await until(async () => expect(await router.communities(OURS[1])).toBeUndefined());
    expect(await router.communities(OURS[0])).toEqual([]);
  });

  test("stays away, and we keep its routes as a last resort for a time", async (context) => {
    const { router, theirs } = await peering(context, adapter, longLived);
    await router.stop("SIGKILL");
    await until(async () => expect((await theirs())[0].communities).toEqual([LLGR_STALE]));
    await until(async () => expect(await theirs()).toEqual([]));
  });

  test("keeps our routes as a last resort for a time when we stay away", async (context) => {
    const { router, us } = await peering(context, adapter, longLived);
    await us.stop("SIGKILL");
    await until(async () => expect(await router.communities(OURS[0])).toEqual([LLGR_STALE]));
    await until(async () => expect(await router.communities(OURS[0])).toBeUndefined());
  });

  test("drops our routes at once when we stop for good", async (context) => {
    const { router, us } = await peering(context, adapter, { restartTime: 600 });
    await us.stop();
    await until(async () => expect(await router.communities(OURS[0])).toBeUndefined());
  });
});

/** How each router's example is changed so that it drains the peering. */
const DRAINED = {
  BIRD: (config) => edit(config, "filter tagged {", "$& bgp_community.add((65535, 0));"),
  FRR: (config) => edit(config, " no bgp ebgp-requires-policy", "$&\n bgp graceful-shutdown"),
};

describe.for(ROUTERS.filter(({ name }) => name in DRAINED))(
  "$name",
  { concurrent: true },
  (adapter) => {
    const start = async (context, config) => {
      const lab = new LinkLab(context);
      const router = await lab.router(adapter, config);
      const us = await lab.polybgp(lab.ours, { routes: OURS, peers: [link()] });
      const theirs = async () => (await us.json("show", "routes", THEIRS[0]))[0];
      return { router, us, theirs };
    };

    test("sees our drain come and go on one connection", async (context) => {
      const { router, us, theirs } = await start(context, example(adapter.file));
      const marked = (communities) =>
        until(async () => expect((await router.route(OURS[0])).communities).toEqual(communities));
      await marked([]);
      await us.json("peer", "router", "drain");
      await marked([expect.stringMatching(`^(${GRACEFUL_SHUTDOWN}|graceful-shutdown)$`)]);
      await until(async () => expect((await theirs()).localPref).toBe(0));
      await us.json("peer", "router", "undrain");
      await marked([]);
      expect((await theirs()).localPref).not.toBe(0);
      expect(await us.peer("router")).toMatchObject({ flaps: 0 });
    });

    test("drains, and we give its routes the lowest preference", async (context) => {
      const { theirs } = await start(context, DRAINED[adapter.name](example(adapter.file)));
      await until(async () => expect(await theirs()).toMatchObject({ localPref: 0 }));
    });
  },
);
