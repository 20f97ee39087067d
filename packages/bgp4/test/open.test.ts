import { createHash } from "node:crypto";
import { ValueError } from "@polybgp/core";
import { describe, expect, test } from "vitest";
import { frame, hex, octets } from "../../../test/support/octets.js";
import * as peer from "./peer.js";

const { ENDS, established, feed, fourOctet, IPV4, IPV6, OPTIONS, open, openSent, sent } = peer;
const { rfc1654, rfc1771, rfc4271, tight } = peer;

function ourOpen(protocol, options) {
  const connection = protocol.createConnection({ ...OPTIONS, ...options });
  connection.handle({ type: "start" });
  return sent(connection.handle({ type: "connected", ...ENDS }))[0];
}

function agreed(theirs, options, protocol = rfc4271) {
  const connection = openSent(protocol, options);
  expect(sent(feed(connection, open(theirs)))).toEqual(["04"]);
  return connection.agreement;
}

const answer = (protocol, theirs, options) =>
  sent(feed(openSent(protocol, options), open(theirs)))[0];

describe("our OPEN", () => {
  test("offers the families, route refresh, extended messages and four-octet ASes", () => {
    expect(ourOpen(rfc4271, { localAs: 70000, families: ["ipv4", "ipv6"] })).toBe(
      tight(`01 04 5ba0 005a 0a000001 18 02 16 ${IPV4} ${IPV6} 0200 0600 4104 00011170`),
    );
  });

  test("is bare in the older editions, and without capabilities", () => {
    const opens = [ourOpen(rfc1654), ourOpen(rfc1771), ourOpen(rfc4271, { capabilities: false })];
    expect(opens).toEqual(Array(3).fill(tight("01 04 0064 005a 0a000001 00")));
  });

  test.each([
    [rfc4271, { holdTime: 2 }],
    [rfc4271, { holdTime: 65536 }],
    [rfc4271, { localAs: 0 }],
    [rfc4271, { remoteAs: 2 ** 32 }],
    [rfc4271, { routerId: "0.0.0.0" }],
    [rfc4271, { families: [] }],
    [rfc4271, { authentication: { code: 1, data: octets("") } }],
    [rfc1771, { routerId: "224.0.0.1" }],
    [rfc1771, { families: ["ipv6"] }],
    [rfc1771, { authentication: { code: 1, data: new Uint8Array(253) } }],
    [rfc1654, { authentication: { code: 0, data: octets("") } }],
  ])("cannot say options %#", (protocol, options) => {
    expect(() => protocol.createConnection({ ...OPTIONS, ...options })).toThrow(ValueError);
  });
});

describe("the agreement", () => {
  test.each([
    [90, 30, 30, 10],
    [9, 180, 9, 3],
    [90, 0, 0, 0],
    [0, 3, 0, 0],
  ])("of hold times %i and %i is the smaller", (ours, theirs, holdTime, keepaliveTime) => {
    for (const protocol of [rfc1654, rfc1771, rfc4271]) {
      expect(agreed({ holdTime: theirs }, { holdTime: ours }, protocol)).toMatchObject({
        holdTime,
        keepaliveTime,
        remoteHoldTime: theirs,
      });
    }
  });

  test("ignores every capability that we do not know, whatever its length", () => {
    for (let code = 0; code < 256; code++) {
      if ([1, 2, 6, 65].includes(code)) continue;
      for (const value of ["00", "03 aabbcc"]) {
        expect(agreed({ capabilities: `${peer.u8(code)} ${value} 0200` })).toMatchObject({
          families: ["ipv4"],
          routeRefresh: true,
        });
      }
    }
  });

  test("names both sides' capabilities", () => {
    expect(agreed({ capabilities: `${IPV4} 0104 0019 0046 4002 0078 c800` })).toMatchObject({
      localCapabilities: [
        "multiprotocol ipv4",
        "route-refresh",
        "extended-message",
        "four-octet-as",
      ],
      remoteCapabilities: [
        "multiprotocol ipv4",
        "multiprotocol AFI 25 SAFI 70",
        "graceful-restart",
        "capability 200",
      ],
      routeRefresh: false,
    });
  });

  test("has the families that both name, and IPv4 for a peer that names none", () => {
    const families = ["ipv4", "ipv6"];
    expect(agreed({}, { families }).families).toEqual(["ipv4"]);
    expect(agreed({ capabilities: IPV4 + IPV6 }).families).toEqual(["ipv4"]);
    const { writer } = agreed({ capabilities: IPV6 }, { families });
    expect([writer.refuse("ipv4", 0, 0), writer.refuse("ipv6", 0, 0)]).toEqual([
      "family",
      undefined,
    ]);
  });

  test("uses none of the peer's capabilities when we sent none", () => {
    const connection = established(rfc4271, { capabilities: false });
    expect(connection.agreement).toMatchObject({ families: ["ipv4"], routeRefresh: false });
    const { announced } = peer.routesOf(feed(connection, peer.update(peer.BASE2)));
    expect(announced[0].asPath).toEqual([200]);
  });

  test("takes a four-octet AS from the capability, or AS_TRANS without it", () => {
    const options = { remoteAs: 70000 };
    expect(agreed({ as: 23456, capabilities: fourOctet(70000) }, options).remoteAs).toBe(70000);
    expect(agreed({ as: 23456 }, options, rfc1771).remoteAs).toBe(70000);
    expect(answer(rfc4271, { as: 23456, capabilities: fourOctet(70001) }, options)).toBe("030202");
  });

  test("allows any identifier but zero, and ours from another AS (RFC 6286)", () => {
    expect(agreed({ id: "00000001" }).remoteIdentifier).toBe("0.0.0.1");
    expect(agreed({ id: "ffffffff" }).remoteIdentifier).toBe("255.255.255.255");
    expect(agreed({ id: "0a000001" }).remoteIdentifier).toBe("10.0.0.1");
    expect(answer(rfc4271, { id: "0a000001", as: 100 }, { remoteAs: 100 })).toBe("030203");
  });
});

describe.each([
  ["rfc1654", rfc1654, (code, data) => `${code} ${data}`, "030204"],
  ["rfc1771", rfc1771, (code, data) => `04 01 02 ${code} ${data}`, "030205"],
])("authentication in %s", (_, protocol, rest, unknownCode) => {
  const digest = (data) => new Uint8Array(createHash("md5").update("key").update(data).digest());
  const signed = (message) => octets(hex(digest(message.subarray(16))), hex(message.subarray(16)));
  const authentication = {
    code: 7,
    data: octets("aa"),
    verify: (data) => hex(data) === "bb",
    marker: digest,
  };

  test("is named in our OPEN", () => {
    expect(ourOpen(protocol, { authentication })).toBe(
      tight(`01 04 0064 005a 0a000001 ${rest("07", "aa")}`),
    );
  });

  test("signs and checks every later message", () => {
    const connection = openSent(protocol, { authentication });
    const [reply] = peer.only(feed(connection, open({ rest: rest("07", "bb") })), "send");
    expect(reply.octets).toEqual(signed(frame(4)));
    feed(connection, signed(frame(4)));
    const actions = feed(connection, signed(peer.update(peer.BASE2)));
    expect(peer.routesOf(actions).announced).toHaveLength(1);
    expect(sent(feed(connection, frame(4)))).toEqual(["030101"]);
  });

  test("refuses wrong data, another code, and none", () => {
    expect(answer(protocol, { rest: rest("07", "cc") }, { authentication })).toBe("030205");
    expect(answer(protocol, { rest: rest("08", "bb") }, { authentication })).toBe(unknownCode);
    expect(answer(protocol, {}, { authentication })).toBe("030205");
    expect(answer(protocol, { rest: rest("07", "bb") })).toBe(unknownCode);
    expect(answer(protocol, { rest: rest("00", "bb") })).toBe("030205");
  });
});
