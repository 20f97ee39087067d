import { encodeAttributes } from "@polybgp/core";
import { TableWriter } from "@polybgp/mrt";
import { expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import { attribute, basic, entry, LINK_LOCAL, record, routesOf, TIME, V6 } from "./support.js";

const FIRST = { address: "192.0.2.1", as: 64496, identifier: "10.0.0.1" };
const SECOND = { address: "2001:db8:d:ff::187", as: 65542 };
const ROUTE = { origin: "igp", asPath: [64496, 64511], nextHop: "192.0.2.9" };

const writerOf = (...peers) =>
  new TableWriter({ collector: "198.51.100.4", time: TIME, view: "v", peers });
const from = (peer, route = ROUTE) => ({
  peer,
  originated: TIME - 100,
  attributes: encodeAttributes(route),
});

test("a table is laid out as in RFC 6396 §4.3, without BGP-1's directions", () => {
  const writer = writerOf(FIRST, SECOND);
  const directions = [{ direction: "up", as: 64496 }];
  writer.add("203.0.113.0/24", [from(SECOND), from(FIRST, { ...ROUTE, directions })]);
  const nextHops = { nextHop: SECOND.address, linkLocalNextHop: "fe80::212:f2ff:fe9f:1b00" };
  writer.add("2001:db8::/32", [from(FIRST, { origin: "egp", asPath: [], ...nextHops })]);
  const reach = attribute(0x80, 14, `20 ${V6} ${LINK_LOCAL}`);
  expect(hex(writer.take())).toBe(
    record(
      13,
      1,
      "c6336404 0001 76 0002",
      "02 0a000001 c0000201 0000fbf0",
      `03 00000000 ${V6} 00010006`,
    ) +
      record(13, 2, "00000000 18cb0071 0002", entry(1, basic()), entry(0, basic())) +
      record(13, 4, "00000001 2020010db8 0001", entry(0, `40010101 400200 ${reach}`)),
  );
  expect(writer.length).toBe(0);
});

test("a peer that turns up midway is indexed before its first route", async () => {
  const writer = writerOf(FIRST);
  writer.add("10.0.0.0/8", [from(FIRST)]);
  writer.add("11.0.0.0/8", [from(SECOND), from(FIRST)]);
  const peers = (await routesOf(hex(writer.take()))).map((change) => change.peer);
  expect(peers).toEqual([FIRST.address, SECOND.address, FIRST.address]);
});

test("what the format cannot hold is refused, and leaves no half record", () => {
  const writer = writerOf(FIRST);
  writer.take();
  const large = (size) => ({
    peer: FIRST,
    attributes: octets(basic(), attribute(0xe0, 99, "00".repeat(size))),
  });
  expect(() => writer.add("10.0.0.1/8", [])).toThrow(/host bits/);
  for (const nlri of ["", "18 0a", "08 0a 08 0b", "21 0a00000000"]) {
    expect(() => writer.addNlri("ipv4", octets(nlri), [])).toThrow(/not one ipv4 prefix/);
  }
  expect(() => writer.add("10.0.0.0/8", [large(65535)])).toThrow(/attributes is 65563/);
  expect(() => writer.add("10.0.0.0/8", Array(300).fill(large(60000)))).toThrow(/16777216/);
  expect(() => writer.add("10.0.0.0/8", Array(65536).fill(from(FIRST)))).toThrow(
    /number of routes/,
  );
  expect(writer.length).toBe(0);
  const peers = Array.from({ length: 65536 }, (_, as) => ({ ...FIRST, as }));
  expect(() => new TableWriter({ collector: "10.0.0.1", time: 0, peers })).toThrow(/65535 peers/);
});
