import { decodeAttributes, encodeAttributes, encodeFlow, formatFlow } from "@polybgp/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { AS, bgp2, bgp4, createRib, networks, SELF } from "./support.js";

const HOST = { destination: "20.1.2.3/32" };
const NETWORK = { destination: "20.1.0.0/16" };

/** A RIB whose peers carry flows, and log those that they are sent. */
function createFlowRib(options) {
  const world = createRib(options);
  function attach(name, as, { session, ...policy } = {}) {
    const link = { localAs: AS, remoteAs: as, localAddress: SELF, flowFamilies: ["flow4"] };
    const writer = bgp4.updateWriter(link);
    const messages = () =>
      peer.writes.flatMap((octets) =>
        Buffer.from(octets).toString("hex").split("ff".repeat(16)).slice(1),
      );
    const peer = world.attach(name, as, { ...policy, session: { writer, ...session } });
    return Object.assign(peer, {
      /** `+` for each announcement of a flow, `-` for a withdrawal, and `.` for End-of-RIB. */
      flowLog: () =>
        messages()
          .map((text) =>
            /^.{14}800e..000185/.test(text)
              ? "+"
              : /^.{14}800f03000185/.test(text)
                ? "."
                : /^.{14}800f..000185/.test(text)
                  ? "-"
                  : "",
          )
          .join(""),
      /** The attributes of the last flow that it was sent, by code. */
      lastAttributes() {
        const text = messages().findLast((one) => /^.{14}800e..000185/.test(one));
        const { attributes } = bgp4.decode(Buffer.from("ff".repeat(16) + text, "hex"));
        return Object.fromEntries(attributes.slice(1).map(({ code, value }) => [code, value]));
      },
      announceFlow(match, extra = {}) {
        const change = encodeFlow({ match, then: "discard" });
        const all = {
          ...decodeAttributes(change.attributes),
          asPath: as === AS ? [] : [as],
          ...extra,
        };
        peer.link.receiveFlows([{ ...change, attributes: encodeAttributes(all) }]);
      },
      withdrawFlow: (match) =>
        peer.link.receiveFlows([{ ...encodeFlow({ match }), attributes: undefined }]),
    });
  }
  const flows = () => {
    world.settle();
    return world.rib.flows();
  };
  const verdicts = () =>
    flows().map(({ ineligible, best }) => ineligible ?? (best ? "best" : "lost"));
  return { ...world, attachPlain: world.attach, attach, flows, verdicts };
}

describe("our own flows", () => {
  test("go to peers with the family before End-of-RIB, and are withdrawn", () => {
    const { rib, attach, settle } = createFlowRib();
    rib.originateFlow({ match: HOST, then: "discard" });
    const peer = attach("a", 1);
    settle();
    expect(peer.lastAttributes()).toEqual({
      1: "igp",
      2: [{ type: "sequence", ases: [AS] }],
      16: ["0x8006000000000000"],
    });
    rib.originateFlow({ match: HOST, then: "discard" });
    settle();
    rib.originateFlow({ match: HOST, then: { rateLimit: 9 } });
    settle();
    expect([rib.withdrawFlow({ match: HOST }), rib.withdrawFlow({ match: HOST })]).toEqual([
      true,
      false,
    ]);
    settle();
    expect([peer.flowLog(), rib.flows(), rib.size.attributeSets]).toEqual(["+.+-", [], 0]);
  });

  test("are withheld from a legacy peer and from one without the family, and obey export policy", () => {
    const { rib, attach, attachPlain, flows } = createFlowRib();
    const legacy = attachPlain("old", 1, { protocol: bgp2 });
    attachPlain("plain", 2);
    attach("closed", 3, { export: "reject" });
    attach("open", 4);
    rib.originateFlow({ match: HOST });
    expect(flows()).toMatchObject([
      {
        sentTo: ["open"],
        deliveries: [
          { peer: "old", outcome: "withheld", reason: "family" },
          { peer: "plain", outcome: "withheld", reason: "family" },
          { peer: "closed", outcome: "filtered", reason: "policy" },
          { peer: "open", outcome: "sent" },
        ],
      },
    ]);
    expect(legacy.writes).toEqual([]);
  });

  test("are listed in the order in which routers apply them", () => {
    const { rib, flows } = createFlowRib();
    for (const match of [{ destination: "::/0" }, { port: 1 }, NETWORK, HOST])
      rib.originateFlow({ match });
    expect(flows().map(({ match }) => formatFlow({ match }))).toEqual([
      "destination 20.1.2.3/32",
      "destination 20.1.0.0/16",
      "port 1",
      "destination ::/0",
    ]);
  });

  test("are sent again on request, and a stalled peer never hears of those that came and went", () => {
    const { rib, attach, settle } = createFlowRib();
    const peer = attach("a", 1);
    peer.ready = false;
    for (const match of [HOST, NETWORK]) rib.originateFlow({ match });
    settle();
    rib.withdrawFlow({ match: NETWORK });
    peer.ready = true;
    settle();
    peer.link.refreshFlows("flow4");
    settle();
    expect(peer.flowLog()).toBe("+.+");
  });
});

describe("validation", () => {
  test("follows the unicast routes as they change", () => {
    const { attach, verdicts } = createFlowRib();
    const [a, b, witness] = [attach("a", 1), attach("b", 2), attach("witness", 3)];
    const after = (change) => {
      change();
      return verdicts()[0];
    };
    expect([
      after(() => a.announceFlow(NETWORK)),
      after(() => a.announce("20.0.0.0/8")),
      after(() => a.announce("20.1.1.0/24")),
      after(() => b.announce("20.1.2.0/24")),
      after(() => b.withdraw("20.1.2.0/24")),
      after(() => b.announce("20.0.0.0/12")),
      after(() => b.link.detach()),
      after(() => a.announceFlow(NETWORK, { asPath: [7] })),
    ]).toEqual([
      "no-route",
      "best",
      "best",
      "more-specific",
      "best",
      "originator",
      "best",
      "first-as",
    ]);
    expect(witness.flowLog()).toBe(".+-+-+-");
  });

  test.each([
    ["an external flow with no destination", 1, { port: 1 }, {}, {}, "no-destination"],
    ["the same, unvalidated", 1, { port: 1 }, {}, { validateFlows: false }, "best"],
    ["an IPv6 pattern with an offset", 1, { destination: "::1/64-128" }, {}, {}, "no-destination"],
    ["a flow made in our AS (RFC 9117)", AS, HOST, {}, {}, "best"],
    ["an internal peer's flow from outside", AS, HOST, { asPath: [1] }, {}, "no-route"],
    ["an external flow with an empty path", 1, HOST, { asPath: [] }, {}, "no-route"],
    ["a flow through our AS", 1, HOST, { asPath: [1, AS] }, {}, "as-loop"],
    ["a flow of ours, reflected", AS, HOST, { originatorId: SELF }, {}, "reflection-loop"],
    ["a flow that policy rejects", AS, HOST, {}, { import: "reject" }, "policy"],
  ])("%s", (_, as, match, attributes, policy, verdict) => {
    const { attach, verdicts } = createFlowRib();
    attach("a", as, policy).announceFlow(match, attributes);
    expect(verdicts()).toEqual([verdict]);
  });

  test("goes by ORIGINATOR_ID across reflectors", () => {
    const { attach, verdicts } = createFlowRib();
    attach("a", AS).announce("20.0.0.0/8", { asPath: [1], originatorId: "10.9.9.9" });
    const b = attach("b", AS);
    b.announceFlow(HOST, { asPath: [1], originatorId: "10.9.9.9" });
    b.announceFlow(NETWORK, { asPath: [1], originatorId: "10.9.9.8" });
    expect(verdicts()).toEqual(["best", "originator"]);
  });

  test("counts routes rightly that change while a large table is searched", () => {
    const { rib, attach, settle, verdicts } = createFlowRib();
    const [a, b] = [attach("a", 1, { export: "reject" }), attach("b", 2, { export: "reject" })];
    b.announce("200.9.0.0/25");
    a.announce(["200.0.0.0/8", ...networks(9000)]);
    b.announce("200.9.1.0/25");
    settle();
    a.announceFlow({ destination: "200.0.0.0/8" });
    rib.step();
    expect(rib.flows()[0].ineligible).toBe("pending");
    b.withdraw("200.9.1.0/25");
    expect(verdicts()).toEqual(["more-specific"]);
    b.withdraw("200.9.0.0/25");
    expect(verdicts()).toEqual(["best"]);
  });

  test("agrees with the three rules of RFC 8955 §6, worked out plainly", () => {
    const PREFIXES = ["20.0.0.0/8", "20.0.0.0/12", "20.1.0.0/16", "20.1.2.0/24", "20.1.2.3/32"];
    const action = fc.tuple(
      fc.constantFrom("route", "no route", "flow", "no flow", "step"),
      fc.nat(1),
      fc.nat(4),
    );
    const property = fc.property(fc.array(action, { maxLength: 30, size: "max" }), (actions) => {
      const { rib, attach, flows, best } = createFlowRib();
      const peers = [attach("0", 1), attach("1", 2)];
      for (const [kind, who, which] of actions) {
        const [peer, destination] = [peers[who], PREFIXES[which]];
        if (kind === "route") peer.announce(destination);
        else if (kind === "no route") peer.withdraw(destination);
        else if (kind === "flow") peer.announceFlow({ destination });
        else if (kind === "no flow") peer.withdrawFlow({ destination });
        else rib.step();
      }
      for (const { match, from, ineligible } of flows()) {
        const owners = PREFIXES.map((prefix) => best(prefix)?.from);
        const at = PREFIXES.indexOf(match.destination);
        const cover = owners.slice(0, at + 1).findLast(Boolean);
        const isValid =
          cover === from && owners.slice(at + 1).every((one) => !one || one === cover);
        expect(ineligible === undefined).toBe(isValid);
      }
    });
    fc.assert(property, { numRuns: 200 });
  });
});

describe("received flows", () => {
  test("are reflected to clients, and go from no other internal peer to another", () => {
    const { attach, settle } = createFlowRib();
    const [from, other] = [attach("from", AS), attach("other", AS)];
    const client = attach("client", AS, { session: { reflectorClient: true } });
    from.announceFlow(HOST);
    settle();
    expect(client.lastAttributes()).toMatchObject({ 5: 100, 9: from.address, 10: [SELF] });
    expect([from.flowLog(), other.flowLog()]).toEqual([".", "."]);
  });

  test("are chosen as routes are, after a policy that can tell them from routes", () => {
    const { attach, flows } = createFlowRib();
    const [a, b] = [attach("a", AS), attach("b", AS)];
    for (const peer of [a, b]) peer.announceFlow(HOST);
    expect(flows().map(({ from }) => from)).toEqual(["a", "b"]);
    b.configure({
      import: [
        { match: { family: "ipv4" }, action: "reject" },
        {
          name: "ours",
          match: { family: "flow4", prefix: ["20.0.0.0/8 le 32"] },
          set: { localPref: 200 },
          action: "accept",
        },
      ],
    });
    expect(flows()).toMatchObject([
      { from: "b", best: true, rule: "ours" },
      { from: "a", best: false },
    ]);
  });

  test("go with their peer, and leave nothing behind", () => {
    const { rib, attach, flows } = createFlowRib();
    const peer = attach("a", 1, { import: [{ set: { med: 5 }, action: "accept" }] });
    for (const destination of networks(600)) peer.announceFlow({ destination });
    peer.link.detach();
    expect([flows(), rib.size.attributeSets]).toEqual([[], 0]);
  });

  test("outlast a graceful restart, until End-of-RIB shows which are gone", () => {
    const { attach, flows } = createFlowRib();
    const session = { address: "10.0.0.9" };
    const before = attach("a", AS, { session });
    for (const match of [HOST, NETWORK]) before.announceFlow(match);
    before.link.suspend(["flow4"]);
    expect(flows()).toMatchObject([
      { best: true, stale: true },
      { best: true, stale: true },
    ]);
    const after = attach("a", AS, { session });
    after.announceFlow(HOST);
    after.link.dropStale("flow4");
    expect(flows().map(({ match, stale }) => [match, stale])).toEqual([[HOST, undefined]]);
  });

  test("past 10,000 from one peer are ignored, with a warning", () => {
    const { rib, attach, warnings } = createFlowRib();
    const { attributes } = encodeFlow({ match: HOST });
    const rules = Array.from({ length: 10_001 }, (_, at) =>
      Uint8Array.of(1, 32, 20, 0, at >> 8, at),
    );
    const { link } = attach("a", AS);
    link.receiveFlows([{ family: "flow4", rules, attributes }]);
    expect(warnings).toMatchObject([
      { peer: "a", reason: expect.stringMatching(/more than 10000 flows/) },
    ]);
    link.receiveFlows([{ family: "flow4", rules: rules.slice(1, 10_000), attributes: undefined }]);
    expect(rib.flows().map(({ match }) => match.destination)).toEqual(["20.0.0.0/32"]);
  });
});
