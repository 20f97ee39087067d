import { describe, expect, test } from "vitest";
import { frame, hex, octets } from "../../../test/support/octets.js";
import * as peer from "./peer.js";

const { attribute, BASE, changesOf, established, feed, NEXT_HOP, ORIGIN, PATH, update } = peer;
const { GLOBAL, only, reach6, rfc1771, rfc4271, routesOf, sent, sequence, tight, u16 } = peer;

const canonical = (attributes, connection = established(rfc4271, { remoteAs: 100 })) =>
  hex(changesOf(feed(connection, update(attributes)))[0].attributes);

describe("the canonical form", () => {
  test("is a view of the input when that is canonical already", () => {
    const rest = "800404 00000001 400504 00000064 e00804 00010001 800904 0a000001 e06301 aa";
    const message = update(BASE + rest);
    const [change] = changesOf(feed(established(rfc4271, { remoteAs: 100 }), message));
    expect(hex(change.attributes)).toBe(tight(BASE + rest));
    expect(change.attributes.buffer).toBe(message.buffer);
  });

  const large = (...values) =>
    attribute(0xc0, 32, values.map((one) => peer.u32(one).repeat(3)).join(""));

  test.each([
    ["sorts the codes", NEXT_HOP + PATH + ORIGIN, BASE],
    ["clears a needless Extended Length", `5001 0001 00 ${PATH + NEXT_HOP}`, BASE],
    ["clears unused and misplaced bits", `6f010100 ${PATH + NEXT_HOP}`, BASE],
    ["marks an unknown transitive attribute partial", `${BASE} c06301 aa`, `${BASE} e06301 aa`],
    ["drops an unknown non-transitive one", `${BASE} 806301 aa`, BASE],
    ["drops code 0", `e00002 0001 ${BASE}`, BASE],
    ["removes a repeated large community", BASE + large(2, 1, 2), BASE + large(2, 1)],
    ["removes many repeats", BASE + large(...Array(100).fill(7)), BASE + large(7)],
  ])("%s", (_, given, expected) => expect(canonical(given)).toBe(tight(expected)));

  test("has no multiprotocol attribute from an older edition", () => {
    expect(canonical(`${peer.BASE2} c00e01 aa 800f01 aa`, established(rfc1771))).toBe(tight(BASE));
  });

  test("of each UPDATE in a read is still whole after the last", () => {
    const paths = Array.from({ length: 3000 }, (_, index) => [index + 1]);
    const stream = paths.map((path) =>
      update(ORIGIN + attribute(0x40, 2, sequence(path, u16)) + NEXT_HOP),
    );
    const changes = changesOf(feed(established(rfc1771), octets(...stream.map(hex))));
    expect(changes.map((one) => hex(one.attributes))).toEqual(
      paths.map((path) => tight(ORIGIN + attribute(0x40, 2, sequence(path)) + NEXT_HOP)),
    );
  });
});

test("trailing bits mean nothing, at every length", () => {
  const read = (nlri) => routesOf(feed(established(), update(BASE, nlri))).announced[0].prefix;
  expect(read("0d 0b 0d")).toBe("11.8.0.0/13");
  for (let length = 1; length <= 32; length++) {
    const mask = octets(peer.u32(2 ** 32 - 2 ** (32 - length))).join(".");
    expect(read(peer.u8(length) + "ff".repeat(Math.ceil(length / 8)))).toBe(`${mask}/${length}`);
  }
});

test("a prefix that is both withdrawn and announced is announced", () => {
  const { announced, withdrawn } = routesOf(feed(established(), update(BASE, "080a", "080a")));
  expect([announced.length, withdrawn.length]).toEqual([1, 0]);
});

describe("from a two-octet speaker", () => {
  const read = (path, rest) => {
    const message = update(ORIGIN + attribute(0x40, 2, path) + NEXT_HOP + rest);
    const [plain, older] = [established(rfc4271, {}, {}), established(rfc1771)].map(
      (connection) => routesOf(feed(connection, message)).announced[0],
    );
    expect(older).toEqual(plain);
    return plain;
  };
  const as4 = (value) => attribute(0xc0, 17, value);

  test.each([
    [sequence([1, 23456], u16), sequence([1, 70000]), [1, 70000]],
    [sequence([5, 6, 23456], u16), sequence([70000]), [5, 6, 70000]],
    [sequence([23456], u16), sequence([1, 70000]), [23456]],
    ["0201 0005 0102 5ba0 0007", "0103 00011170 00011171 00000007", [5, [70000, 70001, 7]]],
    ["0102 0005 0006 0201 5ba0", sequence([70000]), [[5, 6], 70000]],
    [sequence([1, 23456], u16), `0301 00000009 ${sequence([70000])}`, [1, 70000]],
  ])("AS_PATH %s and AS4_PATH %s merge", (path, wide, expected) => {
    expect(read(path, as4(wide)).asPath).toEqual(expected);
  });

  test.each([
    ["c00706 5ba0 0a000001 c01208 00011170 0a000009", { as: 70000, address: "10.0.0.9" }, 70000],
    ["c00706 0007 0a000001 c01208 00011170 0a000009", { as: 7, address: "10.0.0.1" }, 23456],
    ["c00706 0007 0a000001", { as: 7, address: "10.0.0.1" }, 70000],
    ["c01208 00011170 0a000009", undefined, 70000],
  ])("the aggregators %s decide whether AS4_PATH holds", (rest, aggregator, as) => {
    const route = read(sequence([23456], u16), rest + as4(sequence([70000])));
    expect([route.aggregator, route.asPath]).toEqual([aggregator, [as]]);
  });

  test("a path that outgrows an attribute when widened is withdrawn", () => {
    const connection = established(rfc4271, {}, { capabilities: "0600" });
    const path = sequence(Array(255).fill(200), u16).repeat(65);
    const actions = feed(connection, update(ORIGIN + attribute(0x40, 2, path) + NEXT_HOP));
    expect(routesOf(actions)).toEqual({ announced: [], withdrawn: ["10.0.0.0/8"] });
    expect(connection.state).toBe("Established");
  });
});

describe("multiprotocol routes", () => {
  test("have their own next hop, beside IPv4 routes", () => {
    const message = update(
      `${BASE + reach6("20 20010db8", GLOBAL + peer.LINK_LOCAL)} 800f04 000201 00`,
    );
    const common = { origin: "igp", asPath: [200] };
    expect(routesOf(feed(established(), message))).toEqual({
      withdrawn: ["::/0"],
      announced: [
        { prefix: "10.0.0.0/8", ...common, nextHop: "10.0.0.2" },
        { prefix: "2001:db8::/32", ...common, nextHop: "2001:db8::2", linkLocalNextHop: "fe80::2" },
      ],
    });
  });

  test("go by the link-local next hop alone when the global one is ::", () => {
    const message = update(
      ORIGIN + PATH + reach6("20 20010db8", "00".repeat(16) + peer.LINK_LOCAL),
      "",
    );
    expect(routesOf(feed(established(), message)).announced).toEqual([
      { prefix: "2001:db8::/32", origin: "igp", asPath: [200], nextHop: "fe80::2" },
    ]);
  });

  test("may be IPv4, and ignore a NEXT_HOP beside them", () => {
    const message = update(
      `800e0b 000101 04 0a000009 00 080a ${ORIGIN + PATH} 400304 00000000`,
      "",
    );
    expect(routesOf(feed(established(), message)).announced).toMatchObject([
      { prefix: "10.0.0.0/8", nextHop: "10.0.0.9" },
    ]);
  });

  test.each([
    [peer.IPV4, "ipv4"],
    [peer.IPV6, "ipv6"],
  ])("are taken only in the family agreed, %s", (capability, family) => {
    const connection = established(rfc4271, {}, { capabilities: capability + peer.fourOctet(200) });
    const changes = changesOf(feed(connection, update(reach6() + BASE)));
    expect(changes.map((one) => one.family)).toEqual([family]);
  });
});

test("End-of-RIB is an UPDATE with nothing else in it", () => {
  const ends = (message, protocol) =>
    only(feed(established(protocol), message), "end-of-rib").map((one) => one.family);
  expect(ends(update("", ""))).toEqual(["ipv4"]);
  expect(ends(update("800f03 000201", ""))).toEqual(["ipv6"]);
  expect(ends(update("900f0003 000201", ""))).toEqual(["ipv6"]);
  expect(ends(update(`${ORIGIN} 800f03 000201`, ""))).toEqual([]);
  expect(ends(update("800f04 000201 00", ""))).toEqual([]);
  expect(ends(update("", ""), rfc1771)).toEqual([]);
});

test("route refresh is asked and answered for the agreed families", () => {
  expect(sent(established().handle({ type: "refresh" }))).toEqual(["0500010001", "0500020001"]);
  expect(sent(established(rfc4271, {}, {}).handle({ type: "refresh" }))).toEqual([]);
  const connection = established(rfc4271, { families: ["ipv6"] });
  const asked = (body) =>
    only(feed(connection, frame(5, body)), "refresh-requested").map((one) => one.family);
  expect(["00010001", "00020002", "00020001"].map(asked)).toEqual([[], [], ["ipv6"]]);
});

describe("extended messages", () => {
  const long = update("", "", "080a".repeat(32756));

  test("are taken whenever we offered to, up to 65535 octets", () => {
    expect(long).toHaveLength(65535);
    expect(routesOf(feed(established(rfc4271, {}, {}), long)).withdrawn).toEqual(["10.0.0.0/8"]);
    expect(sent(feed(established(rfc4271, { capabilities: false }), long))).toEqual(["030102ffff"]);
  });

  test("are never OPENs", () => {
    expect(sent(feed(established(), frame(1, "04".repeat(4078))))).toEqual(["0301021001"]);
  });

  test("are sent only to a peer that offered, as NOTIFICATIONs too", () => {
    const message = update(attribute(0x40, 99, "00".repeat(5000)));
    const lengths = [established(), established(rfc4271, {}, {})].map(
      (connection) => only(feed(connection, message), "send")[0].octets.length,
    );
    expect(lengths).toEqual([5025, 4096]);
  });
});
