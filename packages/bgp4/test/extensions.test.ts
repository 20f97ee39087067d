// Graceful restart, ADD-PATH, extended next hops, roles, confederations and flows, by their layouts.

import {
  encodeAttributes,
  encodeFlow,
  encodePrefixes,
  OctetWriter,
  readChanges,
  ValueError,
} from "@polybgp/core";
import { describe, expect, test } from "vitest";
import { frame, hex, octets } from "../../../test/support/octets.js";
import {
  attribute,
  BASE,
  ENDS,
  established,
  feed,
  GLOBAL,
  IPV4,
  LINK_LOCAL,
  modern,
  NEXT_HOP,
  OPTIONS,
  ORIGIN,
  only,
  open,
  openSent,
  PATH,
  reach6,
  rfc1771,
  rfc4271,
  routesOf,
  sent,
  split,
  tight,
  update,
} from "./peer.js";

const withPeer = (options, capabilities, as = 200) =>
  established(rfc4271, options, { as, capabilities: modern(as) + capabilities });
const closureOf = (actions) => only(actions, "close")[0].closure;
const ROUTE = { origin: "igp", asPath: [200], nextHop: "10.0.0.2" };

/** What our OPEN offers behind the usual capabilities. */
function offered(options) {
  const connection = rfc4271.createConnection({ ...OPTIONS, ...options });
  connection.handle({ type: "start" });
  return sent(connection.handle({ type: "connected", ...ENDS }))[0].split("410400000064")[1];
}

function written(connection, route, prefixes = ["10.0.0.0/8"], pathIds = undefined) {
  const out = new OctetWriter();
  const family = prefixes[0].includes(":") ? "ipv6" : "ipv4";
  const { writer } = connection.agreement;
  if (!route) writer.withdraw(out, family, encodePrefixes(prefixes), pathIds);
  const reason =
    route &&
    writer.announce(out, family, encodeAttributes(route), encodePrefixes(prefixes), pathIds);
  return reason ?? out.take();
}

describe("graceful restart", () => {
  const RESTART = { gracefulRestart: {} };
  const PLAIN = "40 06 0078 0001 01 00";
  const WITH_N = "40 06 4078 0001 01 00";

  test.each([
    [{}, "40 06 4078 0001 01 00"],
    [{ helperOnly: true, longLivedTime: 0 }, "40 02 4078 47 00"],
    [
      {
        restartTime: 5,
        longLivedTime: 86400,
        state: () => ({ restarting: true, forwarding: ["ipv4"] }),
      },
      "40 06 c005 0001 01 80 47 07 0001 01 80 015180",
    ],
  ])("%j is offered as %s", (gracefulRestart, expected) => {
    expect(offered({ gracefulRestart })).toBe(tight(expected));
  });

  test("a time that does not fit is refused", () => {
    expect(() => offered({ gracefulRestart: { restartTime: 4096 } })).toThrow(
      /restartTime is 4096/,
    );
  });

  test("the agreement has the peer's times and bits, for the agreed families", () => {
    const theirs = "40 0e c00a 0001 01 80 0002 01 00 0001 80 80  47 07 0002 01 80 010000";
    expect(
      withPeer({ gracefulRestart: { longLivedTime: 0 } }, theirs).agreement.gracefulRestart,
    ).toEqual({
      restartTime: 10,
      restarting: true,
      notification: true,
      families: [
        { family: "ipv4", forwarding: true },
        { family: "ipv6", forwarding: false },
      ],
      longLived: [{ family: "ipv6", forwarding: true, staleTime: 65536 }],
    });
  });

  test.each([
    ["we did not offer it", {}, PLAIN],
    ["the capability is malformed", RESTART, "40 03 007800"],
    ["only the long-lived one came", { gracefulRestart: { longLivedTime: 9 } }, "47 00"],
  ])("it is not agreed if %s", (_, options, theirs) => {
    const connection = withPeer(options, theirs);
    expect(connection.agreement.gracefulRestart).toBeUndefined();
    expect(closureOf(connection.handle({ type: "closed" })).graceful).toBeUndefined();
  });

  const data = (body) => ({ type: "data", octets: frame(3, body) });
  test.each([
    [PLAIN, { type: "closed" }, [], true],
    [PLAIN, { type: "timer", timer: "hold" }, ["030400"], undefined],
    [PLAIN, data("0606"), [], undefined],
    [PLAIN, { type: "stop" }, ["030602"], undefined],
    [PLAIN, { type: "stop", graceful: true }, [], true],
    ["", { type: "stop", graceful: true }, ["030602"], undefined],
    [WITH_N, { type: "timer", timer: "hold" }, ["030400"], true],
    [WITH_N, data("0606"), [], true],
    [WITH_N, data("0609 0602"), [], undefined],
    [WITH_N, { type: "stop", text: "hi" }, ["0306090602026869"], undefined],
    [WITH_N, { type: "stop", reason: "bfd-down" }, ["030609060a"], undefined],
    [WITH_N, { type: "stop", reason: "reconfigured" }, ["030606"], true],
    [WITH_N, { type: "stop", reason: "reconfigured", graceful: false }, ["0306090606"], undefined],
  ])("with %j, %j sends %j and is graceful: %s", (theirs, event, messages, graceful) => {
    const actions = withPeer(RESTART, theirs).handle(event);
    expect([sent(actions), closureOf(actions).graceful]).toEqual([messages, graceful]);
  });

  test("a Hard Reset gives the fault and the text that it wraps", () => {
    const message = frame(3, "0609 0602 02 6869");
    expect(closureOf(feed(withPeer(RESTART, WITH_N), message))).toMatchObject({
      reason: "Administrative Shutdown (Hard Reset)",
      fault: "shutdown",
      notification: { code: 6, subcode: 9, text: "hi", inner: { code: 6, subcode: 2 } },
      octets: message,
    });
  });
});

describe("ADD-PATH", () => {
  const BOTH = "45 08 0001 01 03 0002 01 03";

  test("it is offered for each family", () => {
    expect(offered({ addPaths: "send", families: ["ipv4", "ipv6"] })).toBe("45080001010200020102");
  });

  test.each([
    ["both", "45 08 0001 01 02 0002 01 01", { receive: ["ipv4"], send: ["ipv6"] }],
    ["receive", BOTH, { receive: ["ipv4", "ipv6"], send: [] }],
    ["send", "45 04 0001 01 02", undefined],
    ["both", "45 08 0001 01 03 0002 01 04", undefined],
    [undefined, BOTH, undefined],
  ])("%s against %s gives %j", (addPaths, theirs, agreed) => {
    expect(withPeer({ addPaths }, theirs).agreement.addPaths).toEqual(agreed);
  });

  test("each received prefix has its identifier", () => {
    const message = update(
      BASE + reach6("ffffffff 20 20010db8"),
      "00000001 080a 00000002 080a",
      "00000003 080a",
    );
    expect(routesOf(feed(withPeer({ addPaths: "receive" }, BOTH), message))).toMatchObject({
      announced: [
        { prefix: "10.0.0.0/8", pathId: 1 },
        { prefix: "10.0.0.0/8", pathId: 2 },
        { prefix: "2001:db8::/32", pathId: 0xffffffff },
      ],
      withdrawnPaths: [{ prefix: "10.0.0.0/8", pathId: 3 }],
    });
  });

  test("identifiers are written only in the direction that was agreed", () => {
    const sending = withPeer({ addPaths: "send" }, BOTH);
    const twice = ["10.0.0.0/8", "10.0.0.0/8"];
    expect(written(sending, ROUTE, twice, [1, 258])).toEqual(
      update(BASE, "00000001 080a 00000102 080a"),
    );
    expect(written(sending, undefined, ["2001:db8::/32"], [7])).toEqual(
      update(attribute(0x80, 15, "0002 01 00000007 20 20010db8"), ""),
    );
    expect(routesOf(feed(sending, update(BASE))).announced).toEqual([
      { prefix: "10.0.0.0/8", ...ROUTE },
    ]);
    expect(written(withPeer({ addPaths: "receive" }, BOTH), ROUTE, ["10.0.0.0/8"], [1])).toEqual(
      update(BASE),
    );
  });

  test("a long list is cut between entries", () => {
    const connection = established(
      rfc4271,
      { addPaths: "both" },
      { capabilities: `${IPV4} ${BOTH}` },
    );
    const ids = Array.from({ length: 2000 }, (_, index) => index);
    const messages = split(
      written(
        connection,
        ROUTE,
        ids.map((id) => `10.${id >> 8}.${id & 255}.0/24`),
        ids,
      ),
    );
    const changes = messages.flatMap((one) =>
      rfc4271.readUpdate(one, { addPath: ["ipv4"], fourOctetAs: false }),
    );
    expect([messages.length, readChanges(changes).announced.map(({ pathId }) => pathId)]).toEqual([
      4,
      ids,
    ]);
  });
});

describe("extended next hops", () => {
  const CAPABILITY = "05 06 0001 0001 0002";
  const MESSAGE = update(
    attribute(0x80, 14, `0001 01 20 ${GLOBAL} ${LINK_LOCAL} 00 080a`) + ORIGIN + PATH,
    "",
  );
  const VIA_IPV6 = { ...ROUTE, nextHop: "2001:db8::2", linkLocalNextHop: "fe80::2" };

  test("IPv4 routes go both ways with an IPv6 next hop, and as before with an IPv4 one", () => {
    expect(offered({ extendedNextHop: true })).toBe(tight(CAPABILITY));
    const connection = withPeer({ extendedNextHop: true }, CAPABILITY);
    expect(routesOf(feed(connection, MESSAGE)).announced).toEqual([
      { prefix: "10.0.0.0/8", ...VIA_IPV6 },
    ]);
    expect(written(connection, VIA_IPV6)).toEqual(MESSAGE);
    expect(written(connection, ROUTE)).toEqual(update(BASE));
  });

  test.each([
    [{ extendedNextHop: true }, "05 06 0001 0080 0002"],
    [{}, CAPABILITY],
  ])("with %j against %s such a route is withheld", (options, theirs) => {
    expect(written(withPeer(options, theirs), VIA_IPV6)).toBe("next-hop");
  });

  test("one that we did not offer to take is an error, but reads with no peering", () => {
    expect(closureOf(feed(withPeer({}, CAPABILITY), MESSAGE)).fault).toBe("bad-optional-attribute");
    expect(readChanges(rfc4271.readUpdate(MESSAGE)).announced[0].nextHop).toBe("2001:db8::2");
  });

  const MULTICAST = "ff020000 00000000 00000000 00000001";
  test.each([MULTICAST, GLOBAL + MULTICAST, "0".repeat(32) + MULTICAST])(
    "the multicast next hop %s withdraws the route",
    (nextHop) => {
      const actions = feed(established(), update(ORIGIN + PATH + reach6(undefined, nextHop), ""));
      expect(routesOf(actions)).toEqual({ announced: [], withdrawn: ["2001:db8::/32"] });
      expect(only(actions, "warning")[0].reason).toMatch(/no host address/);
    },
  );
});

describe("roles", () => {
  const ROLES = ["provider", "rs", "rs-client", "customer", "peer"];
  const answer = (options, theirs) =>
    sent(feed(openSent(rfc4271, options), open({ capabilities: modern() + theirs })))[0];

  test("only the five pairs of RFC 9234 §4.2 come up", () => {
    const fitting = ROLES.map((role) =>
      ["00", "01", "02", "03", "04", "05"].filter(
        (code) => answer({ role }, `0901${code}`) === "04",
      ),
    );
    expect(fitting).toEqual([["03"], ["02"], ["01"], ["00"], ["04"]]);
    expect(ROLES.map((role) => offered({ role }))).toEqual([
      "090100",
      "090101",
      "090102",
      "090103",
      "090104",
    ]);
  });

  test.each([
    [{ role: "peer" }, "", "04"],
    [{ role: "peer", strictRole: true }, "", "03020b"],
    [{ role: "peer" }, "090104 090104", "04"],
    [{ role: "peer" }, "090104 090103", "03020b"],
    [{}, "090104 090103", "04"],
  ])("%j against %j is answered with %s", (options, theirs, expected) => {
    expect(answer(options, theirs)).toBe(expected);
  });

  test("a strict role needs capabilities", () => {
    expect(() => rfc1771.createConnection({ ...OPTIONS, role: "peer", strictRole: true })).toThrow(
      ValueError,
    );
  });

  test("OTC is read and written, and a malformed one withdraws the route", () => {
    const connection = established();
    const message = update(`${BASE} c0 23 04 0000fde8`);
    expect(routesOf(feed(connection, message)).announced).toEqual([
      { prefix: "10.0.0.0/8", ...ROUTE, otc: 65000 },
    ]);
    expect(written(connection, { ...ROUTE, otc: 65000 })).toEqual(message);
    expect(
      written(connection, { ...ROUTE, unknown: [{ code: 35, flags: 0xe0, value: "0000fde8" }] }),
    ).toEqual(update(`${BASE} e0 23 04 0000fde8`));
    expect(routesOf(feed(connection, update(`${BASE} c0 23 02 fde8`))).withdrawn).toEqual([
      "10.0.0.0/8",
    ]);
  });
});

describe("confederations", () => {
  const MEMBER = { inConfederation: true };
  const withPath = (path, rest = "") => update(ORIGIN + attribute(0x40, 2, path) + NEXT_HOP + rest);
  const CROSSED = { ...ROUTE, confedPath: [200, [201, 202]], asPath: [70000] };
  const SEGMENTS = "03 01 000000c8 04 02 000000c9 000000ca 02 01 00011170";

  test("another member's segments and LOCAL_PREF are kept, and its ORIGINATOR_ID is not", () => {
    const message = withPath(SEGMENTS, "40 05 04 00000032 80 09 04 0a000009");
    expect(routesOf(feed(established(rfc4271, MEMBER), message)).announced).toEqual([
      { prefix: "10.0.0.0/8", ...CROSSED, localPref: 50 },
    ]);
  });

  test.each([
    ["from outside", {}, SEGMENTS],
    ["missing from a member", MEMBER, "02 01 000000c8"],
    ["behind another AS", MEMBER, "03 01 000000c8 02 01 00000001 03 01 000000c9"],
  ])("a segment %s withdraws the route", (_, options, path) => {
    expect(routesOf(feed(established(rfc4271, options), withPath(path))).withdrawn).toEqual([
      "10.0.0.0/8",
    ]);
  });

  test("they go to members alone", () => {
    expect(written(established(rfc4271, MEMBER), CROSSED)).toEqual(withPath(SEGMENTS));
    expect(written(established(), CROSSED)).toEqual(withPath("02 01 00011170"));
  });

  test("they stay out of AS4_PATH, and survive the merge", () => {
    const connection = established(rfc4271, MEMBER, { capabilities: IPV4 });
    const message = withPath("03 01 00c8 04 02 00c9 00ca 02 01 5ba0", "c0 11 06 02 01 00011170");
    expect(written(connection, CROSSED)).toEqual(message);
    expect(routesOf(feed(connection, message)).announced[0]).toMatchObject(CROSSED);
  });
});

describe("flows", () => {
  const FLOW4 = "01 04 0001 00 85";
  const RULE = "01 18 c00002 03 81 06 04 81 19";
  const DISCARD = "c0 10 08 8006 0000 00000000";
  const reach = (nlri, nextHop = "00") => attribute(0x80, 14, `0001 85 ${nextHop} 00 ${nlri}`);
  const unreach = (nlri) => update(attribute(0x80, 15, `0001 85 ${nlri}`), "");
  const connect = () => withPeer({ families: [], flowFamilies: ["flow4", "flow6"] }, FLOW4);
  const flowsOf = (actions) => only(actions, "flows").flatMap(({ changes }) => changes);

  test("they are agreed like any family, and may be the only one", () => {
    expect(connect().agreement).toMatchObject({ families: [], flowFamilies: ["flow4"] });
    expect(sent(connect().handle({ type: "refresh" }))).toEqual(["0500010085"]);
    expect(only(feed(connect(), frame(5, "0001 00 85")), "flow-refresh-requested")).toHaveLength(1);
  });

  test.each(["00", "04 0a000002"])("a rule with the next hop %s is received", (nextHop) => {
    const [change] = flowsOf(
      feed(connect(), update(reach(`0b ${RULE}`, nextHop) + ORIGIN + PATH + DISCARD, "")),
    );
    expect(change.rules.map(hex)).toEqual([tight(RULE)]);
    expect(change.attributes).toEqual(octets(ORIGIN, PATH, "40 03 04 00000000", DISCARD));
  });

  test("a withdrawal, a bad attribute and End-of-RIB are told apart", () => {
    const gone = [{ family: "flow4", rules: [octets(RULE)], attributes: undefined }];
    expect(flowsOf(feed(connect(), unreach(`0b ${RULE}`)))).toEqual(gone);
    expect(flowsOf(feed(connect(), update(reach(`0b ${RULE}`) + PATH, "")))).toEqual(gone);
    expect(only(feed(connect(), unreach("")), "flow-end-of-rib")).toEqual([
      { type: "flow-end-of-rib", family: "flow4" },
    ]);
  });

  test("a malformed rule ends the connection, unless the family was not agreed", () => {
    expect(closureOf(feed(connect(), unreach("02 0381"))).fault).toBe("bad-optional-attribute");
    expect(only(feed(established(), unreach("02 0381")), "warning")).toHaveLength(1);
  });

  test("they are written without a next hop", () => {
    const { flows } = connect().agreement.writer;
    const { rules, attributes } = encodeFlow({
      match: { destination: "192.0.2.0/24", protocol: "tcp", port: 25 },
      then: "discard",
    });
    const out = new OctetWriter();
    expect(flows.announce(out, "flow6", attributes, rules[0])).toBe("family");
    flows.announce(out, "flow4", attributes, rules[0]);
    flows.withdraw(out, "flow4", rules[0]);
    flows.endOfRib(out, "flow4");
    expect(split(out.take())).toEqual([
      update(`${reach(`0b ${RULE}`)} ${ORIGIN} 400200 ${DISCARD}`, ""),
      unreach(`0b ${RULE}`),
      unreach(""),
    ]);
  });
});
