// What the later features mean for every version, and above all for those before BGP-4.

import { encodeAttributes, ValueError } from "@polybgp/core";
import { describe, expect, test } from "vitest";
import {
  announced,
  BASE,
  data,
  inState,
  LINK,
  OPTIONS,
  only,
  ROUTE,
  routesOf,
  update,
} from "../support/legacy.js";
import { hex } from "../support/octets.js";
import { joined, PROTOCOLS } from "./support.js";

const WISHES = {
  gracefulRestart: { longLivedTime: 60 },
  addPaths: "both",
  extendedNextHop: true,
  role: "peer",
  flowFamilies: ["flow4"],
};
const named = (protocols) => protocols.map((protocol) => [protocol.edition, protocol]);
const LEGACY = PROTOCOLS.filter(({ version }) => version < 4);
const understood = (protocol, route, link) =>
  protocol
    .updateWriter({ ...LINK, ...link })
    .readBack("ipv4", encodeAttributes({ ...ROUTE, ...route }));

describe.each(named(PROTOCOLS))("%s", (edition, protocol) => {
  test("comes up whatever is wished for, with only what it supports", () => {
    const { agreement, state } = joined(protocol, WISHES).a.connection;
    const { gracefulRestart, addPaths, extendedNextHop, remoteRole, flowFamilies, writer } =
      agreement;
    const agreed = [
      gracefulRestart,
      addPaths,
      extendedNextHop,
      remoteRole,
      flowFamilies,
      writer.flows,
      writer.addPath,
    ];
    expect([state, agreed.filter(Boolean).length]).toEqual([
      "Established",
      edition === "rfc4271" ? 7 : 0,
    ]);
  });

  test("reports the octets of both OPENs and of the closing NOTIFICATION", () => {
    const { a, b, handle } = joined(protocol);
    const [ours, theirs] = [a, b].map(({ actions }) => only(actions, "send")[0].octets);
    expect(a.connection.agreement).toMatchObject({ localOpen: ours, remoteOpen: theirs });
    handle(a, { type: "stop", reason: "bfd-down" });
    const cease = only(a.actions, "send").at(-1).octets;
    expect(hex(cease)).toMatch({ rfc1105: /000a$/, rfc4271: /03060a$/ }[edition] ?? /030600$/);
    expect([a, b].map(({ actions }) => only(actions, "close")[0].closure.octets)).toEqual([
      cease,
      cease,
    ]);
  });

  test("accepts any external AS if asked to, and never our own", () => {
    const options = { remoteAs: 0, anyExternalAs: true };
    expect(inState(protocol, "Established", options, { as: 777 }).agreement.remoteAs).toBe(777);
    expect(() => inState(protocol, "Established", options, { as: 100 })).toThrow(/reached Idle/);
    expect(() => protocol.createConnection({ ...OPTIONS, remoteAs: 0 })).toThrow(ValueError);
  });

  test("sends no confederation segment to a peer outside", () => {
    expect(announced(protocol, { confedPath: [65001, [65002]] })).toBe(announced(protocol));
  });

  test("withholds an IPv4 route with an IPv6 next hop unless that was agreed", () => {
    expect(announced(protocol, { nextHop: "2001:db8::1" })).toBe("next-hop");
  });

  test("carries OTC, unless it is BGP-1", () => {
    expect(understood(protocol, { otc: 70000 }).otc).toBe(
      protocol.version === 1 ? undefined : 70000,
    );
  });

  test("serves as a route server's client from BGP-3 on", () => {
    const create = () => protocol.createConnection({ ...OPTIONS, routeServerClient: true });
    if (protocol.version < 3) expect(create).toThrow(/third party's next hop/);
    else expect(create().state).toBe("Idle");
  });

  test("says what it wants instead of a wrong argument", () => {
    for (const read of [protocol.decode, protocol.dissect, protocol.readUpdate]) {
      expect(() => read("ffff")).toThrow(/must be a Uint8Array or a Buffer, not String; for hex/);
    }
    expect(() => protocol.encode("keepalive")).toThrow(/must be an object such as/);
    expect(() => protocol.createConnection()).toThrow(/object with localAs/);
  });

  test("encodes a NOTIFICATION that has no data", () => {
    const message = {
      version: protocol.version,
      type: "notification",
      holdTime: 90,
      code: 6,
      subcode: 0,
    };
    expect(protocol.decode(protocol.encode(message))).toMatchObject({ code: 6, data: "" });
  });
});

describe.each(named(LEGACY))("%s", (_, protocol) => {
  test.each([
    [{ inConfederation: true }, /confederation/],
    [{ role: "peer", strictRole: true }, /role/],
    [{ families: [], flowFamilies: ["flow4"] }, /only IPv4/],
    [{ localAs: 70000, optionalAttributes: false }, /detect loops/],
  ])("is ruled out by %j", (options, reason) => {
    expect(() => protocol.createConnection({ ...OPTIONS, ...options })).toThrow(reason);
  });

  test("without optional attributes gets its own alone, and no path that needs AS4_PATH", () => {
    const later = {
      communities: ["1:2"],
      extendedCommunities: ["rt:1:2"],
      largeCommunities: ["1:2:3"],
      otc: 1,
      unknown: [{ code: 99, value: "aa" }],
    };
    const link = { optionalAttributes: false };
    expect(announced(protocol, { med: 5, ...later }, undefined, link)).toBe(
      announced(protocol, { med: 5 }),
    );
    expect(announced(protocol, { asPath: [100, 70000] }, undefined, link)).toBe("four-octet-as");
    expect(understood(protocol, later, link).communities).toBeUndefined();
  });
});

test.each(named(LEGACY.slice(1)))(
  "%s passes a received OTC on, and withdraws for a malformed one",
  (_, protocol) => {
    const connection = inState(protocol, "Established", { optionalAttributes: false });
    const read = (otc) => routesOf(connection.handle(data(update(BASE + otc))));
    expect(read("e0 23 04 0000fde8").announced[0].otc).toBe(65000);
    expect(read("e0 23 02 fde8").withdrawn).toEqual(["10.0.0.0/8"]);
    expect(connection.agreement.writer.key).not.toBe(
      inState(protocol, "Established").agreement.writer.key,
    );
  },
);
