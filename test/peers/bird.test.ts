import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { edit, output, until } from "../support/lab.js";
import { capture, dissect, FAULTY, FROM_US } from "./interop/capture.js";
import { examplesCross, learns, peerHas, routerHas } from "./interop/checks.js";
import { example, LinkLab, ROUTER, US } from "./interop/lab.js";
import { bird, connect, DIRECTIONS } from "./interop/routers.js";

const BASE = example(bird.file);
const KEY = "the right key";

/** BIRD's example with further options for the peering. */
const withOptions = (options, config = BASE) =>
  edit(config, "protocol bgp polybgp {", `$& ${options}`);

/** Waits until BIRD's account of the peering matches. */
const birdSays = (router, pattern) =>
  until(async () => expect(await router.birdc("show protocols all polybgp")).toMatch(pattern));

/** One of the kernel's TCP counters in a namespace. */
async function counter(namespace, name) {
  const text = await output(...namespace.command("cat", "/proc/net/netstat"));
  const [names, values] = text.split("\n").map((line) => line.split(" "));
  return Number(values[names.indexOf(name)]);
}

describe.for(DIRECTIONS)("BIRD, when %s", { concurrent: true }, ([, weDial]) => {
  const config = withOptions(`password "${KEY}";`);

  test("TCP MD5 with the right key carries routes", async (context) => {
    const link = { password: KEY };
    const { bridge, router } = await connect(new LinkLab(context), bird, { weDial, config, link });
    await examplesCross(bridge, router);
    expect(bridge.stderr + JSON.stringify(await bridge.peer("router"))).not.toContain(KEY);
  });

  const unsigned = "TCPMD5NotFound";
  const unexpected = "TCPMD5Unexpected";
  test.for([
    ["a wrong key", config, "a wrong key", "TCPMD5Failure"],
    ["no key of ours", config, undefined, weDial ? unsigned : unexpected],
    ["no key of BIRD's", BASE, KEY, weDial ? unexpected : unsigned],
  ])("TCP MD5 with %s makes no connection", async ([, config, password, drops], context) => {
    const lab = new LinkLab(context);
    const { bridge, router } = await connect(lab, bird, { weDial, config, link: { password } });
    const listener = weDial ? lab.theirs : lab.ours;
    await until(async () => expect(await counter(listener, drops)).toBeGreaterThan(1));
    await birdSays(router, /BGP state: +(Passive|Active|Connect)/);
    expect(await bridge.peer("router")).toMatchObject({ version: null, received: 0, flaps: 0 });
  });

  test("our messages have TTL 255 and Internetwork Control precedence", async (context) => {
    const lab = new LinkLab(context);
    const file = await capture(lab);
    const [config, link] = [withOptions("ttl security;"), { "ttl-security": true }];
    const { bridge, router } = await connect(lab, bird, { weDial, config, link });
    await examplesCross(bridge, router);
    const values = async (field) => new Set(await dissect(file, `${FROM_US} && bgp`, field));
    await until(async () => expect(await values("ip.ttl")).toEqual(new Set(["255"])));
    expect(await values("ip.dsfield.dscp")).toEqual(new Set(["48"]));
  });

  test("ttl-security drops a lower TTL", async (context) => {
    const lab = new LinkLab(context);
    const { bridge } = await connect(lab, bird, { weDial, link: { "ttl-security": true } });
    // A connection that arrives is judged by its SYN, and the kernel guards one that we open.
    await until(async () =>
      weDial
        ? expect(await counter(lab.ours, "TCPMinTTLDrop")).toBeGreaterThan(1)
        : expect(bridge.stderr).toContain("beyond the ttl-security limit"),
    );
    expect(await bridge.peer("router")).toMatchObject({ version: null, received: 0, flaps: 0 });
  });

  test.for([
    ["global", ROUTER.ipv6, US.ipv6, { nextHop: ROUTER.ipv6, linkLocalNextHop: ROUTER.linkLocal }],
    [
      "link-local",
      `${ROUTER.linkLocal}%eth0`,
      `${US.linkLocal}%eth0`,
      { nextHop: ROUTER.linkLocal },
    ],
  ])("IPv6 transport between %s addresses", async ([, theirs, ours, nextHops], context) => {
    let config = edit(BASE, `local ${ROUTER.ipv4}`, `local ${theirs.split("%")[0]}`);
    config = edit(config, `neighbor ${US.ipv4}`, `neighbor ${ours}`);
    config = edit(config, ` next hop address ${ROUTER.ipv6};`, "");
    const link = { address: theirs, families: undefined, "next-hop-ipv6": undefined };
    const { bridge, router } = await connect(new LinkLab(context), bird, { weDial, config, link });
    await routerHas(router, "2001:db8:100::/48", {
      nextHop: US.ipv6,
      linkLocalNextHop: US.linkLocal,
    });
    await learns(bridge, "router", [{ prefix: "2001:db8:200::/48", best: true, ...nextHops }]);
    expect(await bridge.peer("router")).toMatchObject({ families: ["ipv6"], advertised: 1 });
  });
});

describe.concurrent("BIRD", () => {
  test("exchanges routes with peers of BGP-1, 2 and 3", async (context) => {
    const lab = new LinkLab(context);
    const networks = ["11.0.0.0/8", "172.18.0.0/16", "192.168.3.0/24"];
    const neighbours = await Promise.all(networks.map((net, i) => lab.neighbour(i + 1, [net])));
    const { bridge, router } = await connect(lab, bird, { neighbours });
    for (const [i, neighbour] of neighbours.entries()) {
      await routerHas(router, networks[i], { asPath: `65000 ${65001 + i}`, nextHop: US.ipv4 });
      await until(async () =>
        expect(await neighbour.json("show", "routes", "198.51.100.0/24")).toMatchObject([
          { asPath: [65000, 64999] },
        ]),
      );
    }
    expect((await bridge.json("show", "peers")).map(({ version }) => version)).toEqual([
      4, 1, 2, 3,
    ]);
    await neighbours[1].stop();
    await routerHas(router, networks[1], undefined);
  });

  test("takes our own four-octet AS", async (context) => {
    const config = edit(BASE, "as 65000", "as 4200000000");
    const { router } = await connect(new LinkLab(context), bird, { config, as: 4200000000 });
    await routerHas(router, "203.0.113.0/24", { asPath: "4200000000 4200000001" });
  });

  test("without four-octet AS numbers gets AS_TRANS and AS4_PATH", async (context) => {
    const lab = new LinkLab(context);
    const file = await capture(lab);
    const config = withOptions(
      "enable as4 off;",
      edit(BASE, "accept;", "bgp_path.prepend(70000); $&"),
    );
    const { bridge, router } = await connect(lab, bird, { config });
    await routerHas(router, "203.0.113.0/24", { asPath: "65000 4200000001" });
    await learns(bridge, "router", [{ asPath: [64999, 70000] }, { asPath: [64999, 70000] }]);
    const field = "bgp.update.path_attribute.as_path_segment.as2";
    await until(async () => expect(await dissect(file, FROM_US, field)).toContain("23456"));
  });

  test("refreshes routes both ways", async (context) => {
    const { bridge, router } = await connect(new LinkLab(context), bird);
    await examplesCross(bridge, router);
    await birdSays(router, /Import updates: +1 [\s\S]*Import updates: +1 /);
    await router.birdc("reload in polybgp");
    await birdSays(router, /Import updates: +2 [\s\S]*Import updates: +2 /);

    const updates = async () => (await bridge.peer("router")).messages.received.update;
    const before = await updates();
    await bridge.json("peer", "router", "refresh");
    await until(async () => expect(await updates()).toBeGreaterThanOrEqual(before + 2));
    expect(await bridge.peer("router")).toMatchObject({ received: 2, flaps: 0 });
  });

  test("is a client of our route reflector", async (context) => {
    const lab = new LinkLab(context);
    const inner = await lab.neighbour(
      4,
      [{ prefix: "11.0.0.0/8", "next-hop": "198.18.0.9" }],
      65000,
    );
    const { router } = await connect(lab, bird, {
      config: withOptions("direct;", edit(BASE, "as 64999", "as 65000")),
      link: { as: 65000, "reflector-client": true },
      neighbours: [inner],
    });
    await routerHas(router, "11.0.0.0/8", { nextHop: "198.18.0.9" });
    const shown = await router.birdc("show route all 11.0.0.0/8");
    expect(shown).toContain("BGP.originator_id: 10.255.0.4");
    expect(shown).toContain(`BGP.cluster_list: ${US.ipv4}`);
    await until(async () =>
      expect(await inner.json("show", "routes", "198.51.100.0/24")).toMatchObject([
        { originatorId: ROUTER.ipv4, clusterList: [US.ipv4], nextHop: ROUTER.ipv4 },
      ]),
    );
  });

  test("gives and takes a shutdown message", async (context) => {
    const { bridge, router } = await connect(new LinkLab(context), bird);
    await birdSays(router, /Established/);
    await bridge.json("peer", "router", "down", "--message", "back at noon");
    await birdSays(router, /Message: +back at noon[\s\S]*Received: Administrative shutdown/);
    await bridge.json("peer", "router", "up");
    await birdSays(router, /Established/);
    await router.birdc('disable polybgp "new line card"');
    const reason = expect.stringContaining("new line card");
    await peerHas(bridge, "router", { lastError: { by: "remote", code: 6, subcode: 2, reason } });
  });

  test("gives and takes extended messages", async (context) => {
    // 400 large communities take 4,800 octets, and an ordinary message has at most 4,096.
    const many = Array.from({ length: 400 }, (_, i) => `65000:9:${i}`);
    const additions = many.map((c) => `bgp_large_community.add((${c.replaceAll(":", ",")}));`);
    const { bridge, router } = await connect(new LinkLab(context), bird, {
      config: withOptions(
        "enable extended messages;",
        edit(BASE, "accept;", `${additions.join("\n")} $&`),
      ),
      routes: [{ prefix: "203.0.113.0/24", communities: many }],
    });
    const largeCommunities = expect.arrayContaining(many);
    await learns(bridge, "router", [{ largeCommunities }, { largeCommunities }]);
    await until(async () =>
      expect(await router.birdc("show route where bgp_large_community.len = 400")).toContain(
        "203.0.113.0/24",
      ),
    );
  });

  test("tshark's check finds one spoilt octet in a capture", async (context) => {
    const lab = new LinkLab(context);
    const file = await capture(lab);
    const { bridge, router } = await connect(lab, bird);
    await examplesCross(bridge, router);
    // NLRI 203.0.113.0/24 is given a length that no IPv4 prefix has.
    const nlri = Buffer.from("18cb0071", "hex");
    await until(() => expect(readFileSync(file).includes(nlri)).toBe(true));
    await bridge.stop();
    const octets = readFileSync(file);
    octets[octets.indexOf(nlri)] = 99;
    writeFileSync(`${file}.spoilt`, octets);
    expect(await dissect(`${file}.spoilt`, FAULTY, "frame.number")).not.toEqual([]);
  });
});
