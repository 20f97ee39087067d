import { describe, expect, test, vi } from "vitest";
import { Links } from "../src/net/links.js";
import { PeerLink } from "../src/net/peer-link.js";
import { NextHops } from "../src/peer/next-hops.js";

/** Reads `eth0 fd00::1/64 deprecated`. */
function addressOf(text) {
  const [name, prefix, condition] = text.split(" ");
  const [address, length] = prefix.split("/");
  return { interface: name, address, prefixLength: Number(length), condition };
}

const neighbour = (address) => ({ address, internal: false, strict: false });
const toward = (address, own) => new NextHops(own.map(addressOf), neighbour(address));

describe("our IPv6 next hop for a peer at 198.18.0.2", () => {
  const own = "eth0 198.18.0.1/24";
  test.each([
    [
      "is on the link with the longest match",
      ["eth9 198.18.9.1/16", "eth9 fd09::1/64", own, "eth0 fd00::1/64"],
      "fd00::1",
    ],
    ["is not link-local", [own, "eth0 fe80::1/64"], undefined],
    ...["temporary", "deprecated", "tentative", "duplicate"].map((condition) => [
      `is not ${condition}`,
      [own, `eth0 fd00::9/64 ${condition}`, "eth0 fd00::1/64"],
      "fd00::1",
    ]),
  ])("%s", (_, addresses, ipv6) => {
    const found = toward("198.18.0.2", addresses).localAddresses("198.18.0.1");
    expect(found).toEqual({ ipv4: "198.18.0.1", ipv6 });
  });
});

test("a connection from a temporary address gives the lasting one in the peer's subnet", () => {
  const own = ["eth0 fd07::1/64", "eth0 fd00::9/64 temporary", "eth0 fd00::1/64"];
  expect(toward("fd00::2", own).localAddresses("fd00::9").ipv6).toBe("fd00::1");
});

test("the far end of a point-to-point address is on that link", () => {
  const own = [{ ...addressOf("wg0 10.0.0.1/32"), peer: "10.9.9.9" }];
  expect(new NextHops(own, neighbour("10.9.9.9")).linkName).toBe("wg0");
});

test.each(["fd00::2", "::1"])("a multicast next hop from %s is refused", (peer) => {
  const nextHops = toward(peer, []);
  const accepted = ["ff02::1", "ff0e::5", "ff::1", "fd00::2"].filter((hop) =>
    nextHops.accepts(hop),
  );
  expect(accepted).toEqual(["ff::1", "fd00::2"]);
});

describe("a peer's link", () => {
  const UP = { name: "eth0", index: 2, up: true };
  const OWN = ["eth0 198.18.0.1/24", "eth0 fe80::1/64"];

  /** Gives a function that changes the host, and says what the peer then heard. */
  function follow(address) {
    const watch = { links: [UP], addresses: OWN.map(addressOf), close() {} };
    const transport = { watch: vi.fn(() => watch) };
    const links = new Links(transport, { now: () => 0, after: () => () => {} }, (error) =>
      heard.push(error),
    );
    const heard = [];
    new PeerLink(links, neighbour(address), {
      lost: (reason) => heard.push(reason),
      returned: () => heard.push("returned"),
      readdressed: () => heard.push("readdressed"),
    }).follow();
    return (states, own = OWN) => {
      Object.assign(watch, { links: states, addresses: own.map(addressOf) });
      transport.watch.mock.calls[0]?.[0]();
      return heard.splice(0);
    };
  }

  test.each(["198.18.0.2", "fe80::2%eth0", "fe80::2%2"])("of %s goes and returns", (address) => {
    const change = follow(address);
    expect(change([UP, { name: "eth1", index: 3, up: false }])).toEqual([]);
    expect(change([{ ...UP, up: false }])).toEqual(["the link eth0 went down"]);
    expect(change([UP])).toEqual(["returned"]);
    expect(change([], [])).toEqual(["the link eth0 went down", "readdressed"]);
  });

  test("that is made again returns only when its address has passed its test", () => {
    const change = follow("fe80::2%eth0");
    const again = [{ ...UP, index: 7 }];
    expect(change(again, ["eth0 fe80::1/64 tentative"])).toEqual([
      "the link eth0 was made again",
      "readdressed",
    ]);
    expect(change(again, ["eth0 fe80::1/64"])).toEqual(["readdressed", "returned"]);
  });

  test.each(["198.19.0.2", "127.0.0.2"])("of %s is none of ours", (address) => {
    expect(follow(address)([{ ...UP, up: false }])).toEqual([]);
  });
});
