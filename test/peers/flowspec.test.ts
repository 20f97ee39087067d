// FlowSpec through the command, against BIRD and GoBGP.

import { expect, test } from "vitest";
import { until } from "../support/lab.js";
import { bird, gobgp, polybgp, THEIRS } from "./extensions-routers.js";
import { LinkLab, ROUTER } from "./interop/lab.js";

const THEIRS6 = "2001:db8:200::/48";
const OPEN = "import all; export all;";

/** Each sends three flows: two within its own routes, and one for space that is not its own. */
const ROUTERS = {
  async BIRD(lab) {
    const before = `flow4 table flows4; flow6 table flows6;
      protocol static unicast6 { ipv6; route ${THEIRS6} blackhole; }
      protocol static own4 {
        flow4;
        route flow4 { dst 198.51.100.1/32; proto 6; dport 80, 8000..8080; tcp flags 0x02/0x02; }
          { bgp_ext_community.add((generic, 0x80060000, 0)); };
        route flow4 { dst 10.9.9.9/32; };
      }
      protocol static own6 {
        flow6;
        route flow6 { dst 2001:db8:200:1::/64; next header 17; }
          { bgp_ext_community.add((generic, 0x80060000, 0x447a0000)); };
      }`;
    const session = `ipv4 { ${OPEN} }; ipv6 { ${OPEN} next hop address ${ROUTER.ipv6}; };
      flow4 { ${OPEN} }; flow6 { ${OPEN} };`;
    const { birdc } = await bird(lab, { before, session });
    return {
      show: async () =>
        (await birdc("show route all table flows4")) + (await birdc("show route all table flows6")),
      expected: [
        /dst 203.0.113.1\/32; proto 17; sport 53; length 512..1500; fragment is_fragment;/,
        /generic, 0x80060000, 0x0\)/,
        /dst 2001:db8:100::\/48; next header 58; icmp type 128;/,
        /generic, 0x80090000, 0x2e\)/,
      ],
      withdrawRoute: () => birdc("disable unicast6"),
      withdrawFlows: () => birdc("disable own4"),
    };
  },
  async GoBGP(lab) {
    const families = ["ipv4-unicast", "ipv6-unicast", "ipv4-flowspec", "ipv6-flowspec"];
    const { gobgp: run } = await gobgp(lab, { families });
    for (const command of [
      `ipv4 add ${THEIRS}`,
      `ipv6 add ${THEIRS6} nexthop ${ROUTER.ipv6}`,
      "ipv4-flowspec add match destination 198.51.100.1/32 protocol tcp destination-port ==80 >=8000&<=8080 tcp-flags =S then discard",
      "ipv4-flowspec add match destination 10.9.9.9/32 then accept",
      "ipv6-flowspec add match destination 2001:db8:200:1::/64 protocol udp then rate-limit 1000",
    ]) {
      await run(`global rib -a ${command}`);
    }
    return {
      show: async () =>
        (await run("global rib -a ipv4-flowspec")) + (await run("global rib -a ipv6-flowspec")),
      expected: [
        /203.0.113.1\/32\]\[protocol: ==udp\]\[source-port: ==53\]\[packet-length: >=512&<=1500\]\[fragment: =is-fragment\].*discard/,
        /2001:db8:100::\/48\/0\]\[protocol: ==58\]\[icmp-type: ==128\].*remark: 46/,
      ],
      withdrawRoute: () => run(`global rib -a ipv6 del ${THEIRS6}`),
      withdrawFlows: () => run("global rib -a ipv4-flowspec del all"),
    };
  },
};

test.for(Object.keys(ROUTERS))(
  "flows go both ways with %s, and are validated",
  async (name, context) => {
    const lab = new LinkLab(context);
    const router = await ROUTERS[name](lab);
    const old = await lab.neighbour(2);
    const match = {
      destination: "203.0.113.1/32",
      protocol: "udp",
      "source-port": 53,
      "packet-length": "512-1500",
      fragment: "is-fragment",
    };
    const us = await polybgp(
      lab,
      { families: ["ipv4", "ipv6", "flow4", "flow6"] },
      { flows: [{ match, then: "discard" }], peers: [old.keys] },
    );
    const ping = [
      "flow",
      "--destination",
      "2001:db8:100::/48",
      "--protocol",
      "icmpv6",
      "--icmp-type",
      "128",
    ];
    await us.json("announce", ...ping, "--mark", "46");
    const from = async (source) =>
      (await us.json("show", "flows")).filter((flow) => flow.from === source);

    await until(async () => {
      const text = await router.show();
      for (const pattern of router.expected) expect(text).toMatch(pattern);
    });
    await until(async () =>
      expect(await from("router")).toMatchObject([
        { match: { destination: "10.9.9.9/32" }, best: false, ineligible: "no-route" },
        {
          match: {
            destination: "198.51.100.1/32",
            protocol: "tcp",
            destinationPort: [80, "8000-8080"],
            tcpFlags: "syn",
          },
          then: "discard",
          best: true,
        },
        {
          match: { destination: "2001:db8:200:1::/64", protocol: "udp" },
          then: { rateLimit: 1000 },
          best: true,
        },
      ]),
    );
    await until(async () =>
      expect((await from("local"))[0].deliveries).toContainEqual({
        peer: "as65002",
        outcome: "withheld",
        reason: "family",
      }),
    );

    await router.withdrawRoute();
    await router.withdrawFlows();
    await us.json("withdraw", ...ping);
    await until(async () =>
      expect(await from("router")).toMatchObject([{ family: "flow6", ineligible: "no-route" }]),
    );
    await until(async () => expect(await router.show()).not.toContain("2001:db8:100::"));
  },
);
