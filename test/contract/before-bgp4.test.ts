// What BGP-1, 2 and 3 have in common: hold times that are not negotiated, and classful networks.

import { bgp1 } from "@polybgp/bgp1";
import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { describe, expect, test } from "vitest";
import { announced, inState, withdrawn } from "../support/legacy.js";

describe.each([bgp1, bgp2, bgp3])("$name", (protocol) => {
  test.each([
    [90, 30, 10],
    [30, 180, 10],
    [90, 0, 30],
    [0, 30, 20 / 3],
    [0, 0, 20 / 3],
    [90, 1, 1 / 3],
  ])(
    "with hold times of %i here and %i there, the peer is timed by its own",
    (ours, theirs, gap) => {
      const { agreement } = inState(
        protocol,
        "Established",
        { holdTime: ours },
        { holdTime: theirs },
      );
      expect(agreement).toMatchObject({ holdTime: theirs, keepaliveTime: gap });
    },
  );

  test.each([
    ["0.0.0.0/0", "00000000"],
    ["126.0.0.0/8", "7e000000"],
    ["128.0.0.0/16", "80000000"],
    ["191.255.0.0/16", "bfff0000"],
    ["192.0.0.0/24", "c0000000"],
    ["223.255.255.0/24", "dfffff00"],
  ])("%s goes as the network %s", (prefix, network) => {
    // In BGP-1 the metric follows.
    expect(announced(protocol, {}, [prefix])).toMatch(new RegExp(`^ffff.*${network}(0000)?$`));
  });

  test.each([
    ["10.0.0.0/9", "subnet"],
    ["172.16.0.0/17", "subnet"],
    ["198.51.100.1/32", "subnet"],
    ["0.0.0.0/8", "subnet"],
    ["10.0.0.0/7", "supernet"],
    ["0.0.0.0/1", "supernet"],
    ["172.16.0.0/12", "supernet"],
    ["198.18.0.0/16", "supernet"],
    ["224.0.0.0/24", "family"],
  ])("%s is withheld as %s, and never withdrawn", (prefix, reason) => {
    expect(announced(protocol, {}, ["11.0.0.0/8", prefix])).toBe(reason);
    expect(withdrawn(protocol, [prefix])).toBe("");
  });

  test.each(["2001:db8::/32", "::/0"])("%s is withheld for its family", (prefix) => {
    expect(announced(protocol, { nextHop: "2001:db8::1" }, [prefix])).toBe("family");
  });
});
