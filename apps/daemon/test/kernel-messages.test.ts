import { parseAddress, parsePrefix } from "@polybgp/core/toolkit";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import {
  dumpRequest,
  MAX_REQUEST,
  messagesOf,
  readOutcome,
  readRoute,
  writeRequest,
} from "../src/kernel/messages.js";
import { describeRefusal } from "../src/kernel/table.js";

// nlmsghdr: length, type, flags, sequence, port.
// rtmsg: family, dst_len, src_len, tos, table, protocol, scope, type, flags.
// rtattr: length, type, value. All numbers are little-endian.
const FE80_2 = "fe800000 00000000 00000000 00000002";
const buffer = (...parts) => Buffer.from(octets(...parts));

function written(action, prefix, target, table = 254) {
  const out = Buffer.alloc(8 + MAX_REQUEST);
  const request = { action, prefix: parsePrefix(prefix), metric: 4096, target };
  return hex(out.subarray(8, writeRequest(out, 8, request, table, 7)));
}

function listed(...body) {
  const message = buffer("00000000 1800 0200 00000000 00000000", ...body);
  message.writeUInt32LE(message.length);
  return message;
}

describe("requests", () => {
  test("an IPv4 route is created exclusively", () => {
    const target = { link: 3, gateway: parseAddress("198.18.0.2") };
    expect(written("add", "10.1.0.0/16", target)).toBe(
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
    expect(written("delete", "fd01::/32", target, 1000)).toBe(
      hex(
        octets(
          "5c000000 1900 0100 07000000 00000000  0a 20 00 00 fc b3 ff 00 00000000",
          "1400 0100 fd010000 00000000 00000000 00000000  0800 0f00 e8030000",
          `0800 0600 00100000  0800 0400 03000000  1400 0500 ${FE80_2}`,
        ),
      ),
    );
  });

  test("an IPv6 gateway of an IPv4 route is a padded rtvia", () => {
    const target = { link: 3, gateway: parseAddress("fe80::2"), onLink: true };
    expect(written("add", "0.0.0.0/0", target)).toBe(
      hex(
        octets(
          "54000000 1800 0106 07000000 00000000  02 00 00 00 fe b3 00 01 04000000",
          "0800 0100 00000000  0800 0f00 fe000000  0800 0600 00100000",
          `0800 0400 03000000  1600 1200 0a00 ${FE80_2} 0000`,
        ),
      ),
    );
  });

  test("a route without a link is RTN_UNREACHABLE", () => {
    expect(written("add", "10.0.0.0/8", {})).toBe(
      hex(
        octets(
          "34000000 1800 0106 07000000 00000000  02 08 00 00 fe b3 00 07 00000000",
          "0800 0100 0a000000  0800 0f00 fe000000  0800 0600 00100000",
        ),
      ),
    );
  });

  test("a dump asks for every family", () => {
    expect(dumpRequest()).toEqual(buffer("1c000000 1a00 0103", "00".repeat(20)));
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
    ["blackhole", "0a 00 00 00 fe 04 00 06 00000000", "reject"],
    ["throw", "02 00 00 00 fe 04 00 09 00000000", "throw"],
    ["cached copy", "0a 00 00 00 fe 04 00 01 00020000", undefined],
    ["route for one source", "0a 00 40 00 fe 04 00 01 00000000", undefined],
    ["route for one TOS", "02 00 00 10 fe 04 00 01 00000000", undefined],
    ["route of MPLS", "1c 14 00 00 fe 04 00 01 00000000", undefined],
  ])("a %s", (_, rtmsg, kind) => {
    expect(readRoute(listed(rtmsg))?.kind).toBe(kind);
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
    const request = { action: "add", prefix: parsePrefix("10.0.0.0/8"), metric: 4096, target };
    expect(describeRefusal({ request, errno: 101, text: "Nexthop has invalid gateway" })).toBe(
      "cannot install 10.0.0.0/8 via 198.18.0.2: network is unreachable (Nexthop has invalid gateway)",
    );
  });
});
