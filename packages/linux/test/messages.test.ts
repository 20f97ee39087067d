import { parseAddress, parsePrefix } from "@polybgp/core/toolkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import { readAddress, readLink } from "../src/netlink/links.js";
import { dumpRequest, messagesOf, readOutcome, Type } from "../src/netlink/messages.js";
import { NextHopObjects, readRoute, sizeOf, writeRequest } from "../src/netlink/routes.js";
import { describeFailure } from "../src/route-writer.js";

// nlmsghdr: length, type, flags, sequence, port.
// rtmsg: family, dst_len, src_len, tos, table, protocol, scope, type, flags.
// rtattr: length, type, value. All numbers are little-endian.
const FE80_2 = "fe800000 00000000 00000000 00000002";
const buffer = (...parts) => Buffer.from(octets(...parts));

const wayOf = (targets, more) => ({ kind: "unicast", metric: 4096, targets, ...more });

function written(action, prefix, way, table = 254) {
  const out = Buffer.alloc(8 + sizeOf({ way }));
  const end = writeRequest(
    out,
    8,
    { table, protocol: 179 },
    parsePrefix(prefix),
    { action, way },
    7,
  );
  return hex(out.subarray(8, end));
}

function listed(...body) {
  const message = buffer("00000000 1800 0200 00000000 00000000", ...body);
  message.writeUInt32LE(message.length);
  return message;
}

describe("requests", () => {
  test("an IPv4 route is created exclusively", () => {
    const target = { link: 3, gateway: parseAddress("198.18.0.2") };
    expect(written("add", "10.1.0.0/16", wayOf([target]))).toBe(
      hex(
        octets(
          "44000000 1800 0106 07000000 00000000  02 10 00 00 fe b3 00 01 00000000",
          "0800 0100 0a010000  0800 0f00 fe000000  0800 0600 00100000",
          "0800 0400 03000000  0800 0500 c6120002",
        ),
      ),
    );
  });

  test("a deletion names our protocol, metric and gateway, in a table above 255", () => {
    const target = { link: 3, gateway: parseAddress("fe80::2"), onLink: true };
    expect(written("delete", "fd01::/32", wayOf([target]), 1000)).toBe(
      hex(
        octets(
          "5c000000 1900 0100 07000000 00000000  0a 20 00 00 fc b3 ff 01 00000000",
          "1400 0100 fd010000 00000000 00000000 00000000  0800 0f00 e8030000",
          `0800 0600 00100000  0800 0400 03000000  1400 0500 ${FE80_2}`,
        ),
      ),
    );
  });

  test("an IPv6 gateway of an IPv4 route is a padded rtvia", () => {
    const target = { link: 3, gateway: parseAddress("fe80::2"), onLink: true };
    expect(written("add", "0.0.0.0/0", wayOf([target]))).toBe(
      hex(
        octets(
          "54000000 1800 0106 07000000 00000000  02 00 00 00 fe b3 00 01 04000000",
          "0800 0100 00000000  0800 0f00 fe000000  0800 0600 00100000",
          `0800 0400 03000000  1600 1200 0a00 ${FE80_2} 0000`,
        ),
      ),
    );
  });

  test("a route that refuses is RTN_UNREACHABLE", () => {
    expect(written("add", "10.0.0.0/8", wayOf([], { kind: "unreachable" }))).toBe(
      hex(
        octets(
          "34000000 1800 0106 07000000 00000000  02 08 00 00 fe b3 00 07 00000000",
          "0800 0100 0a000000  0800 0f00 fe000000  0800 0600 00100000",
        ),
      ),
    );
  });

  test("several gateways are a list of rtnexthop, and a source is RTA_PREFSRC", () => {
    const targets = [
      { link: 2, gateway: parseAddress("198.18.0.2") },
      { link: 3, gateway: parseAddress("fe80::2"), onLink: true },
    ];
    const way = wayOf(targets, { source: parseAddress("198.18.0.1") });
    expect(written("append", "10.0.0.0/8", way)).toBe(
      hex(
        octets(
          "70000000 1800 010c 07000000 00000000  02 08 00 00 fe b3 00 01 00000000",
          "0800 0100 0a000000  0800 0f00 fe000000  0800 0600 00100000  0800 0700 c6120001",
          "3400 0900  1000 00 00 02000000  0800 0500 c6120002",
          `2000 04 00 03000000  1600 1200 0a00 ${FE80_2} 0000`,
        ),
      ),
    );
  });

  test("a dump asks for every family", () => {
    expect(dumpRequest(Type.GET_ROUTE)).toEqual(buffer("1c000000 1a00 0103", "00".repeat(20)));
  });
});

describe("routes", () => {
  test("a connected route without carrier", () => {
    const message = listed(
      "02 18 00 00 fe 02 fd 01 10000000",
      "0800 0f00 fe000000  0800 0100 c6120000  0800 0700 c6120001  0800 0400 02000000",
    );
    expect(readRoute(message)).toEqual({
      prefix: parsePrefix("198.18.0.0/24"),
      table: 254,
      protocol: 2,
      metric: 0,
      source: parseAddress("198.18.0.1"),
      kind: "unicast",
      targets: [{ link: 2, onLink: false, down: true }],
    });
  });

  test("a default route with two next hops, in a table above 255", () => {
    const message = listed(
      "02 00 00 00 fc 04 00 01 00000000  0800 0f00 e8030000  0800 0600 14000000  3400 0900",
      "1000 01 00 02000000  0800 0500 c6120002",
      `2000 04 00 03000000  1600 1200 0a00 ${FE80_2} 0000`,
    );
    expect(readRoute(message)).toMatchObject({
      prefix: parsePrefix("0.0.0.0/0"),
      table: 1000,
      metric: 20,
      targets: [
        { link: 2, gateway: parseAddress("198.18.0.2"), onLink: false, down: true },
        { link: 3, gateway: parseAddress("fe80::2"), onLink: true, down: false },
      ],
    });
  });

  test.each([
    ["blackhole", "0a 00 00 00 fe 04 00 06 00000000", "blackhole"],
    ["prohibition", "02 00 00 00 fe 04 00 08 00000000", "unreachable"],
    ["throw", "02 00 00 00 fe 04 00 09 00000000", "throw"],
    ["cached copy", "0a 00 00 00 fe 04 00 01 00020000", undefined],
    ["route for one source", "0a 00 40 00 fe 04 00 01 00000000", undefined],
    ["route for one TOS", "02 00 00 10 fe 04 00 01 00000000", undefined],
    ["route of MPLS", "1c 14 00 00 fe 04 00 01 00000000", undefined],
  ])("a %s", (_, rtmsg, kind) => {
    expect(readRoute(listed(rtmsg))?.kind).toBe(kind);
  });

  test("a route that names only a group of nexthop objects", () => {
    // nhmsg: family, scope, protocol, reserved, flags. A group's member: id, weight, padding.
    const objects = new NextHopObjects();
    objects.add(
      listed("02 fd 00 00 00000000  0800 0100 01000000  0800 0500 02000000  0800 0600 c6120002"),
    );
    objects.add(listed("02 00 00 00 00000000  0800 0100 02000000  0400 0400"));
    objects.add(listed("00 00 00 00 00000000  0800 0100 09000000  0c00 0200 01000000 00000000"));
    const by = (id) =>
      readRoute(listed(`02 00 00 00 fe 04 00 01 00000000  0800 1e00 ${id}`), objects);
    expect(by("09000000").targets).toMatchObject([
      { link: 2, gateway: parseAddress("198.18.0.2") },
    ]);
    expect(by("02000000")).toMatchObject({ kind: "blackhole", targets: [] });
    expect(by("03000000").targets).toMatchObject([{ down: true }]);
  });

  test("any attributes give a route, and no exception", () => {
    const attribute = fc
      .tuple(fc.nat(24), fc.constantFrom(1, 4, 5, 6, 9, 15, 18), fc.uint8Array({ maxLength: 20 }))
      .map(([length, type, value]) => hex([length, 0, type, 0, ...value]));
    fc.assert(
      fc.property(fc.array(attribute), (attributes) => {
        const route = readRoute(listed("02 08 00 00 fe 04 00 01 00000000", ...attributes));
        expect(route.prefix.address).toHaveLength(4);
      }),
    );
  });
});

describe("links and addresses", () => {
  test.each([
    ["43100100", true],
    ["03100000", false],
  ])("a link with the flags %s", (flags, up) => {
    // ifinfomsg: family, padding, type, index, flags, change.
    const message = listed(`00 00 0100 05000000 ${flags} 00000000  0900 0300 6574683000 000000`);
    expect(readLink(message)).toEqual({ index: 5, name: "eth0", up });
  });

  test("a secondary IPv4 address with a far end", () => {
    // ifaddrmsg: family, prefix length, flags, scope, index.
    const message = listed("02 20 81 00 05000000  0800 0100 c6120002  0800 0200 c6120001");
    expect(readAddress(message)).toEqual({
      link: 5,
      address: "198.18.0.1",
      prefixLength: 32,
      peer: "198.18.0.2",
    });
  });

  test.each([
    ["80", undefined],
    ["01", "temporary"],
    ["a0", "deprecated"],
    ["c0", "tentative"],
    ["c8", "duplicate"],
  ])("an IPv6 address with the flags %s is %s", (flags, condition) => {
    const message = listed(`0a 40 ${flags} fd 05000000  1400 0100 ${FE80_2}`);
    expect(readAddress(message)).toEqual({
      link: 5,
      address: "fe80::2",
      prefixLength: 64,
      condition,
    });
  });
});

describe("outcomes", () => {
  test("an error with the kernel's words, the end of a dump, and half a message", () => {
    const datagram = buffer(
      "2c000000 0200 0003 05000000 39300000  9bffffff",
      "44000000 1800 0106 05000000 00000000  0700 0100 4e6f00 00",
      "14000000 0300 0200 00000000 39300000  00000000",
      "40000000 1800 0200 00000000 39300000  02180000",
    );
    expect(messagesOf(datagram).map(readOutcome)).toEqual([
      { sequence: 5, errno: 101, text: "No" },
      { sequence: 0, errno: 0 },
    ]);
  });

  test.runIf(process.platform === "linux")("a refusal is put in words", () => {
    const target = { link: 3, gateway: parseAddress("198.18.0.2") };
    const request = { action: "add", way: wayOf([target]) };
    const change = { prefix: parsePrefix("10.0.0.0/8") };
    expect(
      describeFailure({ change, request, errno: 101, text: "Nexthop has invalid gateway" }),
    ).toBe(
      "cannot install 10.0.0.0/8 via 198.18.0.2: network is unreachable (Nexthop has invalid gateway)",
    );
  });
});
