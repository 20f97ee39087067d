import fc from "fast-check";
import { expect, test } from "vitest";
import { hex, octets } from "../../../test/support/octets.js";
import { decodePrefixes, encodePrefixes, ValueError } from "../src/index.js";
import * as toolkit from "../src/toolkit.js";

const { classfulNetworks, covers, formatAddress, formatIpv4, formatPrefix } = toolkit;
const { parseAddress, parseIpv4, parsePrefix, prefixOf } = toolkit;

const addressOf = (size) =>
  fc
    .array(fc.oneof(fc.constant(0), fc.constant(0), fc.nat(255)), {
      minLength: size,
      maxLength: size,
    })
    .map((list) => Uint8Array.from(list));
const prefixes = (size) =>
  fc.tuple(addressOf(size), fc.nat(size * 8)).map((parts) => prefixOf(...parts));

test("an IPv6 address is written as a URL writes it, and read back", () => {
  const property = fc.property(addressOf(16), (address) => {
    const long = hex(address).match(/.{4}/g).join(":");
    expect(`[${formatAddress(address)}]`).toBe(new URL(`http://[${long}]`).hostname);
    expect(parseAddress(formatAddress(address))).toEqual(address);
  });
  fc.assert(property);
  expect(hex(parseAddress("::FFFF:10.0.0.1"))).toBe(`${"00".repeat(10)}ffff0a000001`);
});

test.each([
  "",
  "1.2.3",
  "1.2.3.256",
  "01.2.3.4",
  "1.2.3.4 ",
  ":",
  "1::2::3",
  "1:2:3:4:5:6:7",
  "1:2:3:4::5:6:7:8",
  "::g",
  "::12345",
])("%j is no address", (text) => expect(() => parseAddress(text)).toThrow(ValueError));

test.each([
  ["10.1.2.3/8", "did you mean 10.0.0.0/8?"],
  ["10.0.0.0/33", "longer than 32 bits"],
  ["10.0.0.0", "not a prefix"],
])("%s is no prefix", (text, cause) => expect(() => parsePrefix(text)).toThrow(cause));

test.each([
  ["ipv4", 4],
  ["ipv6", 16],
])("prefixes of %s survive NLRI, and cover what starts with their bits", (family, size) => {
  const bitsOf = ({ address, length }) =>
    [...address]
      .map((octet) => octet.toString(2).padStart(8, "0"))
      .join("")
      .slice(0, length);
  const property = fc.property(prefixes(size), prefixes(size), (a, b) => {
    const texts = [a, b].map(formatPrefix);
    expect(decodePrefixes(family, encodePrefixes(texts))).toEqual(texts);
    expect(covers(a, b)).toBe(bitsOf(b).startsWith(bitsOf(a)));
  });
  fc.assert(property, { numRuns: 500 });
});

test("NLRI has only the octets that count, and its trailing bits mean nothing", () => {
  expect(encodePrefixes(["0.0.0.0/0", "10.128.0.0/9"])).toEqual(octets("00 09 0a80"));
  expect(decodePrefixes("ipv4", octets("0d 0b0d"))).toEqual(["11.8.0.0/13"]);
  expect(decodePrefixes("ipv6", octets("09 20ff"))).toEqual(["2080::/9"]);
});

test.each([
  ["10.0.0.0", 7, 2, ["10.0.0.0", "11.0.0.0"]],
  ["172.16.0.0", 15, 2, ["172.16.0.0", "172.17.0.0"]],
  ["202.0.0.0", 23, 2, ["202.0.0.0", "202.0.1.0"]],
  ["202.0.0.0", 22, 3, undefined],
  ["0.0.0.0", 7, 2, ["1.0.0.0"]],
  ["126.0.0.0", 7, 2, ["126.0.0.0"]],
  ["224.0.0.0", 3, 2, []],
])("the networks of %s/%i, up to %i", (address, length, limit, networks) => {
  expect(classfulNetworks(parseIpv4(address), length, limit)?.map(formatIpv4)).toEqual(networks);
});
