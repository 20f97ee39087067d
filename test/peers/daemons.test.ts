import { describe, expect, test } from "vitest";
import { edit, until } from "../support/lab.js";
import { capture, dissect, FAULTY, FROM_US } from "./interop/capture.js";
import { examplesCross, learns, OUR_PREFIXES, peerHas, routerHas } from "./interop/checks.js";
import { example, LinkLab, ROUTER, US } from "./interop/lab.js";
import { connect, DIRECTIONS, ROUTERS } from "./interop/routers.js";

describe.for(ROUTERS)("$name", { concurrent: true }, (adapter) => {
  test.for(DIRECTIONS)("routes cross and are withdrawn when %s", async ([, weDial], context) => {
    const lab = new LinkLab(context);
    const [file, ...neighbours] = await Promise.all([
      capture(lab),
      lab.neighbour(1, ["11.0.0.0/8"]),
      lab.neighbour(3, ["172.19.0.0/16"]),
    ]);
    const { bridge, router } = await connect(lab, adapter, { weDial, neighbours });

    await examplesCross(bridge, router);
    await routerHas(router, "11.0.0.0/8", { asPath: "65000 65001", nextHop: US.ipv4 });
    await routerHas(router, "172.19.0.0/16", { asPath: "65000 65003", nextHop: US.ipv4 });

    await router.withdraw();
    await learns(bridge, "router", []);
    await bridge.json("withdraw", ...OUR_PREFIXES);
    await neighbours[0].json("withdraw", "11.0.0.0/8");
    for (const prefix of [...OUR_PREFIXES, "11.0.0.0/8"])
      await routerHas(router, prefix, undefined);
    expect(await router.route("172.19.0.0/16")).toBeDefined();
    expect(await bridge.json("show", "peers")).toMatchObject([
      { state: "established", version: 4, flaps: 0, downgrades: 0 },
      { state: "established", version: 1 },
      { state: "established", version: 3 },
    ]);

    // The Cease is our last message: with it in the capture, tshark has seen them all.
    await bridge.stop();
    await until(async () => {
      const types = await dissect(file, FROM_US, "bgp.type");
      expect(types).toEqual(expect.arrayContaining(["1", "2", "3", "4"]));
    });
    expect(await dissect(file, FAULTY, "_ws.expert.message")).toEqual([]);
    const diallers = await dissect(file, "tcp.flags == 0x002", "ip.src");
    expect(new Set(diallers)).toEqual(new Set([weDial ? US.ipv4 : ROUTER.ipv4]));
  });

  // Such a peer is offered BGP-4 alone, so the test above has a two-octet AS and listens first.
  test("routes cross when its own AS has four octets", async (context) => {
    const as = 4200000002;
    const config = edit(example(adapter.file), /64999(?![:,])/g, `${as}`);
    const { bridge, router } = await connect(new LinkLab(context), adapter, {
      weDial: true,
      config,
      link: { as },
    });
    await examplesCross(bridge, router, as);
  });

  test.for(DIRECTIONS)(
    "there is no common version without BGP-4 when %s",
    async ([, weDial], context) => {
      const lab = new LinkLab(context);
      const link = { versions: [3, 2, 1], families: ["ipv4"], "next-hop-ipv6": undefined };
      const { bridge } = await connect(lab, adapter, { weDial, link });
      // ExaBGP answers an older OPEN with 1/0, which is no evidence about versions.
      const unspecific = adapter.name === "ExaBGP" && weDial;
      const words = unspecific ? "Message Header Error" : "no common version: we allow 3, 2, 1";
      await until(() => expect(bridge.stderr).toContain(words));
      await peerHas(bridge, "router", { version: null, received: 0, flaps: 0 });
    },
  );
});
