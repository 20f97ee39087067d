import { encodeAttributes, encodePrefixes, OctetWriter, readChanges } from "@polybgp/core";
import { describe, expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import * as peer from "./peer.js";

const { attribute, BASE, NEXT_HOP, ORIGIN, PATH, rfc1654, rfc1771, rfc4271, update } = peer;
const { sequence, split, u16 } = peer;
const LINK = { localAs: 200, remoteAs: 100, localAddress: "10.0.0.2", families: ["ipv4", "ipv6"] };
const ROUTE = { origin: "igp", asPath: [200], nextHop: "10.0.0.2" };
const ROUTE6 = { ...ROUTE, nextHop: "2001:db8::2" };
const writerOf = (link = {}, protocol = rfc4271) => protocol.updateWriter({ ...LINK, ...link });

function written(write) {
  const out = new OctetWriter();
  const reason = write(out);
  if (reason) expect(out.length).toBe(0);
  return reason ?? out.take();
}

function announce(writer, route, prefixes = ["10.0.0.0/8"]) {
  const family = prefixes[0].includes(":") ? "ipv6" : "ipv4";
  return written((out) =>
    writer.announce(out, family, encodeAttributes(route), encodePrefixes(prefixes)),
  );
}

test("an IPv4 route goes out as it is, without BGP-1's directions", () => {
  const route = { ...ROUTE, directions: [{ direction: "up", as: 200 }], metric: 3 };
  expect(announce(writerOf(), ROUTE)).toEqual(update(BASE));
  expect(announce(writerOf(), route)).toEqual(update(BASE));
  expect(writerOf().readBack("ipv4", encodeAttributes(route))).toEqual(ROUTE);
});

test("an IPv6 route goes in the first attribute, with both next hops", () => {
  const route = { ...ROUTE6, linkLocalNextHop: "fe80::2" };
  const reach = peer.reach6("20 20010db8", peer.GLOBAL + peer.LINK_LOCAL);
  expect(announce(writerOf(), route, ["2001:db8::/32"])).toEqual(update(reach + ORIGIN + PATH, ""));
});

test("withdrawals and End-of-RIB", () => {
  const writer = writerOf();
  expect(written((out) => writer.withdraw(out, "ipv4", octets("080a")))).toEqual(
    update("", "", "080a"),
  );
  expect(written((out) => writer.withdraw(out, "ipv6", octets("00")))).toEqual(
    update("800f04 000201 00", ""),
  );
  expect(written((out) => writer.withdraw(out, "ipv4", octets("")))).toHaveLength(0);
  expect(written((out) => writer.endOfRib(out, "ipv4"))).toEqual(update("", ""));
  expect(written((out) => writer.endOfRib(out, "ipv6"))).toEqual(update("800f03 000201", ""));
  expect(written((out) => writerOf({}, rfc1771).endOfRib(out, "ipv4"))).toHaveLength(0);
});

describe.each([
  ["a plain RFC 4271 peer", writerOf({ fourOctetAs: false })],
  ["rfc1771", writerOf({ fourOctetAs: true }, rfc1771)],
  ["rfc1654", writerOf({}, rfc1654)],
])("to %s", (_, writer) => {
  test("narrow ASes need no AS4 attribute", () => {
    const route = { ...ROUTE, aggregator: { as: 7, address: "10.0.0.9" } };
    expect(announce(writer, route)).toEqual(update(`${peer.BASE2} c00706 0007 0a000009`));
  });

  test("wide ASes become AS_TRANS, and follow in the order of the codes", () => {
    const aggregator = { as: 70000, address: "10.0.0.9" };
    const route = { ...ROUTE, asPath: [1, [70000]], aggregator, largeCommunities: ["1:2:3"] };
    expect(announce(writer, route)).toEqual(
      update(`${ORIGIN} 400208 0201 0001 0101 5ba0 ${NEXT_HOP} c00706 5ba0 0a000009
        c0110c 0201 00000001 0101 00011170 c01208 00011170 0a000009 c0200c 00000001 00000002 00000003`),
    );
    expect(writer.readBack("ipv4", encodeAttributes(route))).toEqual(route);
  });

  test("a path of 300 ASes keeps its order in segments of at most 255", () => {
    const asPath = Array.from({ length: 300 }, (_, index) => index + 1);
    const value = sequence(asPath.slice(0, 255), u16) + sequence(asPath.slice(255), u16);
    expect(announce(writer, { ...ROUTE, asPath })).toEqual(
      update(ORIGIN + attribute(0x40, 2, value) + NEXT_HOP),
    );
  });
});

test("non-transitive extended communities stay within the AS", () => {
  const local = "0x4004fde847c35000";
  const route = { ...ROUTE, extendedCommunities: [local, "rt:1:2"] };
  expect(announce(writerOf(), route)).toEqual(update(`${BASE} c01008 0002000100000002`));
  expect(announce(writerOf(), { ...ROUTE, extendedCommunities: [local] })).toEqual(update(BASE));
  expect(announce(writerOf({ remoteAs: 200 }), route)).toEqual(
    update(`${BASE} c01010 4004fde847c35000 0002000100000002`),
  );
});

test("a family that was not agreed, or a next hop of the other one, is refused", () => {
  const ipv6 = writerOf({ families: ["ipv6"] });
  expect(announce(ipv6, ROUTE)).toBe("family");
  expect(written((out) => ipv6.withdraw(out, "ipv4", octets("080a")))).toHaveLength(0);
  expect(written((out) => ipv6.endOfRib(out, "ipv4"))).toHaveLength(0);
  expect(writerOf({}, rfc1771).refuse("ipv6", 0, 0)).toBe("family");
  expect(announce(writerOf(), ROUTE6)).toBe("next-hop");
  expect(announce(writerOf(), ROUTE, ["::/0"])).toBe("next-hop");
});

describe.each([
  ["ipv4", ROUTE, (index) => `10.${index >> 8}.${index & 255}.0/24`, 4, "0.0.0.0/0", 4045],
  ["ipv6", ROUTE6, (index) => `2001:db8:${(index + 1).toString(16)}::/48`, 7, "::/0", 4025],
])("packing %s", (family, route, prefixAt, size, shortest, mostPadding) => {
  const padded = (length) => ({ ...route, unknown: [{ code: 99, value: "00".repeat(length) }] });

  test.each([
    [false, 4096],
    [true, 65535],
  ])("fills each message, with extended messages %s", (extendedMessages, limit) => {
    const prefixes = Array.from({ length: 17000 }, (_, index) => prefixAt(index));
    const writer = writerOf({ extendedMessages });
    const nlri = encodePrefixes(prefixes);
    const attributes = encodeAttributes(route);
    for (const write of [
      (out) => writer.announce(out, family, attributes, nlri),
      (out) => writer.withdraw(out, family, nlri),
    ]) {
      const messages = split(written(write));
      expect(messages.length).toBeGreaterThan(1);
      for (const { length } of messages.slice(0, -1)) expect(limit - length).toBeLessThan(size);
      const changes = messages.flatMap((one) => rfc4271.readUpdate(one, { extendedMessages }));
      expect(changes.map((one) => hex(one.prefixes)).join("")).toBe(hex(nlri));
    }
  });

  test("withholds the whole list if one prefix cannot fit", () => {
    const prefixes = [shortest, prefixAt(0)];
    const fitting = split(announce(writerOf(), padded(mostPadding), prefixes));
    expect(fitting.at(-1)).toHaveLength(4096);
    expect(announce(writerOf(), padded(mostPadding + 1), prefixes)).toBe("too-large");
    expect(announce(writerOf(), padded(mostPadding + 1), [shortest])).toBeInstanceOf(Uint8Array);
    expect(announce(writerOf(), padded(5000), [shortest])).toBe("too-large");
  });

  test("stays within the limit where the attribute's length grows to two octets", () => {
    const prefixes = Array.from({ length: 80 }, (_, index) => prefixAt(index));
    for (let padding = 3785; padding < 3810; padding++) {
      const messages = split(announce(writerOf(), padded(padding), prefixes));
      const { announced } = readChanges(messages.flatMap((one) => rfc4271.readUpdate(one)));
      expect(announced.map((one) => one.prefix)).toEqual(prefixes);
    }
  });
});

test("the key changes only with the octets", () => {
  const { key } = writerOf();
  expect(
    writerOf({ remoteAs: 300, localAddress: "10.0.0.9", families: ["ipv6", "ipv4"] }).key,
  ).toBe(key);
  const others = [
    { remoteAs: 200 },
    { fourOctetAs: false },
    { extendedMessages: true },
    { families: ["ipv4"] },
  ];
  for (const link of others) expect(writerOf(link).key).not.toBe(key);
});

test("only RFC 4271 paces withdrawals", () => {
  const paces = [rfc1654, rfc1771, rfc4271].map((one) => writerOf({}, one).rules.pacesWithdrawals);
  expect(paces).toEqual([false, false, true]);
});
