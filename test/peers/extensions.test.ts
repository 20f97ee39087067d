// ADD-PATH, extended next hops, roles and confederations, through the command, against real daemons.

import { describe, expect, test } from "vitest";
import { openPeer } from "../../apps/cli/test/support/daemon.js";
import { until } from "../support/lab.js";
import { bird, frr, gobgp, OURS, polybgp, THEIRS } from "./extensions-routers.js";
import { LinkLab, ROUTER, US } from "./interop/lab.js";

const OPEN = "import all; export all;";
const shows = (ask, pattern) => until(async () => expect(await ask()).toMatch(pattern));
const matches = (ask, expected) => until(async () => expect(await ask()).toMatchObject(expected));

describe("ADD-PATH", () => {
  const ROUTERS = {
    async BIRD(lab) {
      const { birdc } = await bird(lab, {
        before: `protocol static second { ipv4; route ${THEIRS} blackhole { bgp_community.add((1, 2)); }; }`,
        session: `ipv4 { ${OPEN} add paths on; };`,
      });
      return {
        show: () => birdc(`show route all ${OURS}`),
        withdrawSecond: () => birdc("disable second"),
      };
    },
    async GoBGP(lab) {
      const router = await gobgp(lab, {
        each: "[neighbors.afi-safis.add-paths.config]\nreceive = true\nsend-max = 8",
      });
      await router.gobgp(`global rib add ${THEIRS} identifier 1`);
      await router.gobgp(`global rib add ${THEIRS} identifier 2 community 1:2`);
      return {
        show: () => router.gobgp(`global rib ${OURS}`),
        withdrawSecond: () => router.gobgp(`global rib del ${THEIRS} identifier 2`),
      };
    },
  };

  test.for(Object.keys(ROUTERS))(
    "two paths go each way with %s, and one is withdrawn",
    async (name, context) => {
      const lab = new LinkLab(context);
      const router = await ROUTERS[name](lab);
      const [old, modern] = [await lab.neighbour(2, [OURS]), await lab.neighbour(4, [OURS])];
      const us = await polybgp(lab, { "add-paths": "both" }, { peers: [old.keys, modern.keys] });

      await until(async () => {
        const paths = await us.routes(THEIRS);
        expect(paths.map(({ communities = [] }) => communities.join()).sort()).toEqual(["", "1:2"]);
        expect(new Set(paths.map(({ pathId }) => pathId)).size).toBe(2);
      });
      for (const path of [/65000 65002/, /65000 65004/]) await shows(router.show, path);
      // A peer without ADD-PATH gets the best path alone.
      await matches(() => old.json("show", "routes", THEIRS), [{ asPath: [65000, 64999] }]);

      await router.withdrawSecond();
      await modern.json("withdraw", OURS);
      await until(async () =>
        expect((await us.routes(THEIRS)).map(({ communities = [] }) => communities)).toEqual([[]]),
      );
      await until(async () => expect(await router.show()).not.toMatch(/65004/));
      expect(await router.show()).toMatch(/65000 65002/);
    },
  );
});

describe("IPv4 over an IPv6 next hop", () => {
  const family = "ipv6";
  const ROUTERS = {
    async BIRD(lab) {
      const { birdc } = await bird(lab, {
        family,
        session: `ipv4 { ${OPEN} extended next hop on; };`,
      });
      return () => birdc(`show route all ${OURS}`);
    },
    async FRR(lab) {
      const { vtysh } = await frr(lab, { family, neighbor: ["capability extended-nexthop"] });
      return () => vtysh(`show bgp ipv4 unicast ${OURS}`);
    },
    async GoBGP(lab) {
      const router = await gobgp(lab, { family });
      await router.gobgp(`global rib add ${THEIRS} nexthop ${ROUTER.ipv6}`);
      return () => router.gobgp(`global rib ${OURS}`);
    },
  };

  test.for(Object.keys(ROUTERS))(
    "goes both ways with %s, and on to BGP-2",
    async (name, context) => {
      const lab = new LinkLab(context);
      const show = await ROUTERS[name](lab);
      const old = await lab.neighbour(2, [OURS]);
      const link = { address: ROUTER.ipv6, families: ["ipv4"], "extended-next-hop": true };
      const us = await polybgp(lab, link, { peers: [old.keys] });
      await matches(() => us.routes(THEIRS), [{ best: true, nextHop: ROUTER.ipv6 }]);
      await shows(show, new RegExp(`${US.ipv6}\\b`));
      await matches(() => old.json("show", "routes", THEIRS), [{ nextHop: "127.0.0.1" }]);
    },
  );
});

describe("roles", () => {
  const ROUTERS = {
    async BIRD(lab, role) {
      const { birdc } = await bird(lab, {
        session: `local role ${role}; require roles on; ipv4 { ${OPEN} };`,
      });
      return () => birdc("show route all");
    },
    async FRR(lab, role) {
      const { vtysh } = await frr(lab, { neighbor: [`local-role ${role} strict-mode`] });
      return async () =>
        (await vtysh(`show bgp ipv4 unicast ${OURS}`)) + (await vtysh("show bgp ipv4 unicast"));
    },
  };

  describe.for(Object.keys(ROUTERS))("with %s", (name) => {
    test("as peers, each side marks its routes, and a legacy provider's stay with us", async (context) => {
      const lab = new LinkLab(context);
      const show = await ROUTERS[name](lab, "peer");
      const customer = await lab.neighbour(2, [OURS]);
      const provider = await lab.neighbour(3, ["172.16.0.0/16"]);
      const peers = [
        { ...customer.keys, role: "provider" },
        { ...provider.keys, role: "customer" },
      ];
      const us = await polybgp(lab, { role: "peer", "strict-role": true }, { peers });

      await matches(() => us.routes(THEIRS, "--from", "router"), [{ best: true, otc: 64999 }]);
      await matches(() => us.routes("172.16.0.0/16"), [{ best: true, otc: 65003 }]);
      await shows(show, /otc:? 65000/i);
      await matches(() => customer.json("show", "routes", THEIRS), [{ otc: 64999 }]);
      await matches(() => provider.json("show", "routes", OURS), [{ best: true }]);
      const sentTo = async (peer) => (await us.routes("--to", peer)).map(({ prefix }) => prefix);
      expect([await sentTo("router"), await sentTo("as65003")]).toEqual([[OURS], [OURS]]);
      expect(await show()).not.toContain("172.16.0.0");
    });

    test("two providers do not come up", async (context) => {
      const lab = new LinkLab(context);
      await ROUTERS[name](lab, "provider");
      const us = await polybgp(lab, { role: "provider" });
      await shows(async () => JSON.stringify(await us.peer("router")), /Role Mismatch/);
      expect((await us.peer("router")).state).not.toBe("established");
    });
  });
});

describe("a confederation", () => {
  const ROUTERS = {
    async BIRD(lab) {
      const session = `confederation 100; confederation member yes;
        ipv4 { import all; export filter { bgp_local_pref = 150; accept; }; };`;
      const { birdc } = await bird(lab, { session });
      return () => birdc(`show route all ${OURS}`);
    },
    async GoBGP(lab) {
      const global =
        "[global.confederation.config]\nenabled = true\nidentifier = 100\nmember-as-list = [65000]";
      const router = await gobgp(lab, { global });
      await router.gobgp(`global rib add ${THEIRS}`);
      return () => router.gobgp(`global rib ${OURS}`);
    },
  };

  test.for(Object.keys(ROUTERS))(
    "shared with %s looks like one AS to a BGP-3 peer",
    async (name, context) => {
      const lab = new LinkLab(context);
      const show = await ROUTERS[name](lab);
      const outsider = await lab.polybgp(lab.ours, {
        as: 65003,
        "router-id": "10.255.0.3",
        listen: ["127.0.0.1:1793"],
        routes: [OURS],
        peers: [openPeer({ as: 100, passive: true, versions: [3] })],
      });
      const us = await polybgp(
        lab,
        { "next-hop-self": true },
        {
          confederation: { id: 100, members: [65000, 64999] },
          peers: [openPeer({ as: 65003, port: 1793 })],
        },
      );
      const preference = name === "BIRD" ? { localPref: 150 } : {};
      await matches(
        () => us.routes(THEIRS),
        [{ best: true, confedPath: [64999], asPath: [], ...preference }],
      );
      await shows(show, /\(65000\) 65003/);
      await matches(() => outsider.json("show", "routes", THEIRS), [{ asPath: [100] }]);
    },
  );
});
