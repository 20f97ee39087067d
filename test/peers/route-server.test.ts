// examples/route-server as it stands, with BIRD, FRR and GoBGP as its clients.

import { expect, test } from "vitest";
import { Lab, until } from "../support/lab.js";
import { runExample } from "./examples.js";

const ALPHA = `router id 198.18.0.11; protocol device {}
  protocol static { ipv4;
    route 198.19.0.0/24 blackhole;
    route 198.19.1.0/24 blackhole { bgp_community.add((0, 64497)); };
    route 198.19.2.0/24 blackhole { bgp_community.add((0, 65000)); bgp_community.add((65000, 64497)); };
    route 198.19.3.0/24 blackhole { bgp_large_community.add((65000, 102, 65536)); };
    route 198.19.8.0/24 blackhole;
    route 198.19.100.0/24 blackhole { bgp_large_community.add((65000, 0, 65536)); };
  }
  protocol bgp server {
    local 198.18.0.11 as 64496; neighbor 198.18.0.1 as 65000; connect delay time 1;
    local role rs_client;
    ipv4 { import all; export filter { if source != RTS_STATIC then reject; bgp_med = 7; accept; }; };
  }`;

const BETA = `route-map longer permit 10
 set as-path prepend 64497
router bgp 64497
 bgp router-id 198.18.0.12
 no bgp ebgp-requires-policy
 no bgp network import-check
 neighbor 198.18.0.1 remote-as 65000
 no neighbor 198.18.0.1 enforce-first-as
 neighbor 198.18.0.1 timers connect 2
 address-family ipv4 unicast
  network 198.19.4.0/24
  network 198.19.100.0/24
  neighbor 198.18.0.1 route-map longer out
 exit-address-family
`;

const GAMMA = `[global.config]
as = 65536
router-id = "198.18.0.13"
[[neighbors]]
[neighbors.config]
neighbor-address = "198.18.0.1"
peer-as = 65000
[neighbors.timers.config]
connect-retry = 2
`;

test("the route server is transparent, obeys its communities, and hides no path", async (context) => {
  const lab = new Lab(context);
  const [server, ...sides] = [0, 1, 2, 3].map(() => lab.namespace({ linkLocal: false }));
  server.ip("link add lan type bridge", "address add 198.18.0.1/24 dev lan", "link set lan up");
  for (const [at, side] of sides.entries()) {
    const [port] = server.join(side, [], [`198.18.0.${11 + at}/24`]);
    server.ip(`link set ${port} master lan`);
  }
  const daemon = await runExample(lab, server, "route-server");
  const [alpha, beta, gamma] = await Promise.all([
    lab.bird(sides[0], ALPHA),
    lab.frr(sides[1], BETA),
    lab.gobgp(sides[2], GAMMA),
  ]);

  await until(async () => {
    const { routes } = JSON.parse(await beta.vtysh("show bgp ipv4 unicast json"));
    const learned = Object.entries(routes).flatMap(([prefix, all]) =>
      all
        .filter(({ path }) => path)
        .map(({ path, metric, nexthops }) => `${prefix} ${path} ${nexthops[0].ip} ${metric}`),
    );
    expect(learned).toEqual([0, 2, 3, 100].map((n) => `198.19.${n}.0/24 64496 198.18.0.11 7`));
  });

  const atGamma = async () => {
    const table = JSON.parse(await gamma.gobgp("global rib --json"));
    const read = (attributes) => {
      const of = (code) => attributes.find(({ type }) => type === code);
      const communities = of(8) || of(32) ? " with communities" : "";
      return `${of(2).as_paths[0].asns.join(" ")} via ${of(3).nexthop}${communities}`;
    };
    return Object.fromEntries(
      Object.entries(table).map(([prefix, [{ attrs }]]) => [prefix, read(attrs)]),
    );
  };
  await until(async () =>
    expect(await atGamma()).toEqual({
      "198.19.0.0/24": "64496 via 198.18.0.11",
      "198.19.1.0/24": "64496 via 198.18.0.11",
      "198.19.3.0/24": "64496 64496 64496 via 198.18.0.11",
      "198.19.4.0/24": "64497 64497 via 198.18.0.12",
      // Alpha's path is the best, and is not for gamma.
      "198.19.100.0/24": "64497 64497 via 198.18.0.12",
    }),
  );
  const { deliveries } = await daemon.json("explain", "198.19.100.0/24");
  expect(deliveries.filter(({ peer }) => peer === "gamma")).toMatchObject([
    { from: "alpha", outcome: "filtered", rule: "not-to-this" },
    { from: "beta", outcome: "sent", rule: "send" },
  ]);

  await beta.vtysh("configure", "router bgp 64497", "neighbor 198.18.0.1 shutdown");
  await until(async () =>
    expect(Object.keys(await atGamma())).toEqual([0, 1, 3].map((n) => `198.19.${n}.0/24`)),
  );

  await gamma.gobgp("global rib add 198.19.9.0/24");
  await until(async () =>
    expect(await alpha.birdc("show route 198.19.9.0/24 all")).toMatch(
      /as_path: 65536\n.*next_hop: 198.18.0.13\n.*otc: 65000/s,
    ),
  );
});
