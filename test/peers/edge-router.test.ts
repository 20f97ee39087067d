// examples/edge-router as it stands, with BIRD and FRR as upstreams and BIRD as thirty customers.

import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../../apps/cli/test/support/command.js";
import { Lab, until } from "../support/lab.js";
import { runExample } from "./examples.js";

const CUSTOMERS = Array.from({ length: 30 }, (_, at) => ({
  n: at + 1,
  as: at < 14 ? 64498 + at : 65536 + at - 14,
}));

/** What some customers announce beside their own /24, each with BIRD's statements for it. */
const EXTRAS = {
  1: {
    "198.19.128.0/24": "bgp_large_community.add((65000, 100, 64496));",
    "198.19.129.0/24": "bgp_large_community.add((65000, 102, 64496));",
    "198.19.130.0/24": "bgp_community.add((65000, 80));",
    "198.19.131.0/24": "bgp_path.prepend(64512);",
    "198.19.2.0/24": "",
  },
  2: { "198.19.133.0/24": "" },
};

const statics = (routes) =>
  Object.entries(routes)
    .map(([prefix, statements]) => `route ${prefix} blackhole { ${statements} };`)
    .join("\n");

const CUSTOMER_SIDE = `router id 198.18.1.2; protocol device {}
${CUSTOMERS.map(
  ({ n, as }) => `
  ipv4 table t${n};
  protocol static { ipv4 { table t${n}; }; ${statics({ [`198.19.${n}.0/24`]: "", ...EXTRAS[n] })} }
  protocol bgp c${n} {
    local 198.18.${n}.2 as ${as}; neighbor 198.18.${n}.1 as 65000; connect delay time 1;
    ipv4 { table t${n}; import all; export where source = RTS_STATIC; };
  }`,
).join("")}`;

const NORTH = `router id 198.18.101.2; protocol device {}
  protocol static { ipv4; ${statics({
    "11.0.0.0/8": "bgp_path.prepend(701); bgp_path.prepend(702);",
    "12.0.0.0/8": "bgp_large_community.add((65000, 1, 64498));",
    "10.1.0.0/16": "",
    "13.0.0.0/25": "",
  })} }
  protocol bgp edge {
    local 198.18.101.2 as 64496; neighbor 198.18.101.1 as 65000; connect delay time 1;
    local role provider;
    ipv4 { import all; export where source = RTS_STATIC; };
  }`;

const SOUTH = `router bgp 64497
 bgp router-id 198.18.102.2
 no bgp ebgp-requires-policy
 no bgp network import-check
 neighbor 198.18.102.1 remote-as 65000
 neighbor 198.18.102.1 timers connect 2
 address-family ipv4 unicast
  network 11.0.0.0/8
  network 14.0.0.0/8
 exit-address-family
`;

/** The path of each route that BIRD has from one protocol. */
async function pathsIn(bird, table, protocol) {
  const text = await bird.birdc(`show route table ${table} protocol ${protocol} all`);
  return Object.fromEntries(
    [...text.matchAll(/^(\S+\/\d+) .*?as_path: ([\d ]+)/gms)].map(([, prefix, path]) => [
      prefix,
      path,
    ]),
  );
}

test("the edge router takes what it should, and gives each side its share", async (context) => {
  const lab = new Lab(context);
  const [edge, ...sides] = [0, 1, 2, 3].map(() => lab.namespace({ linkLocal: false }));
  for (const [at, links] of [[101], [102], CUSTOMERS.map(({ n }) => n)].entries()) {
    edge.join(sides[at], ...[1, 2].map((end) => links.map((n) => `198.18.${n}.${end}/30`)));
  }
  const daemon = await runExample(lab, edge, "edge-router");
  const [north, south, customers] = await Promise.all([
    lab.bird(sides[0], NORTH),
    lab.frr(sides[1], SOUTH),
    lab.bird(sides[2], CUSTOMER_SIDE),
  ]);

  const ordinary = (head) => ({
    "198.19.0.0/24": head,
    "198.19.130.0/24": `${head} 64498`,
    "198.19.133.0/24": `${head} 64499`,
    ...Object.fromEntries(CUSTOMERS.map(({ n, as }) => [`198.19.${n}.0/24`, `${head} ${as}`])),
  });
  await until(async () =>
    expect(await pathsIn(north, "master4", "edge")).toEqual({
      ...ordinary("65000"),
      "198.19.129.0/24": "65000 65000 65000 64498",
    }),
  );
  expect(await north.birdc("show route protocol edge all")).not.toContain("community");
  await until(async () => {
    const { routes } = JSON.parse(await south.vtysh("show bgp ipv4 unicast json"));
    const paths = Object.entries(routes).map(([prefix, all]) => [
      prefix,
      all.map(({ path }) => path).join("|"),
    ]);
    expect(Object.fromEntries(paths)).toEqual({
      ...ordinary("65000 65000"),
      "198.19.128.0/24": "65000 65000 64498",
      "198.19.129.0/24": "65000 65000 64498",
      "11.0.0.0/8": "",
      "14.0.0.0/8": "",
    });
  });

  await until(async () =>
    expect(await pathsIn(customers, "t20", "c20")).toMatchObject({
      "11.0.0.0/8": "65000 64496 702 701",
      "14.0.0.0/8": "65000 64497",
      "198.19.2.0/24": "65000 64499",
    }),
  );
  await until(async () =>
    expect(await pathsIn(customers, "t30", "c30")).toEqual({ "0.0.0.0/0": "65000" }),
  );

  const rejected = await daemon.json("show", "routes", "--rejected");
  expect(rejected.map(({ prefix, from, rule }) => [prefix, from, rule])).toEqual(
    expect.arrayContaining([
      ["10.1.0.0/16", "north", "bogon"],
      ["13.0.0.0/25", "north", "length"],
      ["198.19.2.0/24", "c1", "not-theirs"],
      ["198.19.131.0/24", "c1", "reserved-as"],
    ]),
  );
  const [backup] = await daemon.json("show", "routes", "198.19.130.0/24");
  expect(backup).toMatchObject({ localPref: 80, largeCommunities: ["65000:1:64498"] });
  const [forged] = await daemon.json("show", "routes", "12.0.0.0/8");
  expect(forged.largeCommunities).toEqual(["65000:2:64496"]);
  const { deliveries } = await daemon.json("explain", "198.19.128.0/24");
  expect(deliveries.find(({ peer }) => peer === "north")).toMatchObject({ rule: "held-back" });

  const saved = join(tempFolder(), "table.mrt");
  await daemon.json("mrt", "save", saved);
  const trial = await daemon.offline("policy", "test", "--peer", "north", "--export", saved);
  expect(trial.rules.find(({ rule }) => rule === "held-back").examples).toEqual([
    "198.19.128.0/24",
  ]);
});
