// Section 6 of each edition to the letter: every subcode, with its Data.

import { describe, expect, test } from "vitest";
import { frame, hex, octets } from "../../../test/support/octets.js";
import * as peer from "./peer.js";

const { established, feed, NEXT_HOP, ORIGIN, open, openSent, sent, tight, update } = peer;
const { rfc1654, rfc1771, rfc4271 } = peer;
const header = (text) => octets("ff".repeat(16), text);

function expectRefusal(connection, message, notification) {
  expect(sent(feed(connection, message))).toEqual([tight(`03 ${notification}`)]);
  expect(connection.state).toBe("Idle");
}

describe.each([
  ["rfc1654", rfc1654, peer.PATH2],
  ["rfc1771", rfc1771, peer.PATH2],
  ["rfc4271", rfc4271, peer.PATH],
])("%s", (_, protocol, PATH) => {
  const BASE = ORIGIN + PATH + NEXT_HOP;

  test.each([
    ["a Marker with a zero", octets("ff".repeat(15), "00 0013 04"), "01 01"],
    ["Length 18", header("0012 04"), "01 02 0012"],
    ["Length 4097", header("1001 02"), "01 02 1001"],
    ["a long KEEPALIVE", frame(4, "00"), "01 02 0014"],
    ["a short UPDATE", frame(2, "000000"), "01 02 0016"],
    ["an empty OPEN", frame(1), "01 02 0013"],
    ["a short OPEN", frame(1, "04 00c8 005a 0a000002"), "01 02 001c"],
    ["Type 0", frame(0), "01 03 00"],
    ["Type 6", frame(6), "01 03 06"],
    ["a BGP-2 OPEN, though it is short", frame(1, "02 00c8 005a 00"), "02 01 0004"],
    ["version 5", frame(1, "05 00c8 005a 0a000002 00"), "02 01 0004"],
    ["another AS", open({ as: 201 }), "02 02"],
    ["AS 0", open({ as: 0 }), "02 02"],
    ["identifier 0", open({ id: "00000000" }), "02 03"],
    ["hold time 1", open({ holdTime: 1 }), "02 06"],
    ["hold time 2", open({ holdTime: 2 }), "02 06"],
    ["an unknown parameter, or code", open({ rest: "02 09 00" }), "02 04"],
  ])("%s", (_, message, notification) => expectRefusal(openSent(protocol), message, notification));

  test.each([
    ["too many withdrawn octets", frame(2, "0001 0000"), "01"],
    ["too many attribute octets", frame(2, "0000 0001"), "01"],
    ["an attribute that overruns", update(`${BASE} c0 63 05 00`), "01"],
    ["a repeated attribute", update(BASE + ORIGIN), "01"],
    ["a repeat after a discard", update(`${BASE} c01100 ${ORIGIN}`), "01"],
    ["an unknown well-known attribute", update(`${BASE} 40 63 01 aa`), "02 406301aa"],
    ["no ORIGIN", update(PATH + NEXT_HOP), "03 01"],
    ["no AS_PATH", update(ORIGIN + NEXT_HOP), "03 02"],
    ["no NEXT_HOP", update(ORIGIN + PATH), "03 03"],
    ["an optional ORIGIN", update(`c0010100 ${PATH + NEXT_HOP}`), "04 c0010100"],
    ["a partial ORIGIN", update(`60010100 ${PATH + NEXT_HOP}`), "04 60010100"],
    ["a transitive MED", update(`${BASE} c00404 00000001`), "04 c0040400000001"],
    ["a long ORIGIN", update(`5001 0002 0000 ${PATH + NEXT_HOP}`), "05 500100020000"],
    ["a long ATOMIC_AGGREGATE", update(`${BASE} 400601 00`), "05 40060100"],
    ["ORIGIN 3", update(`40010103 ${PATH + NEXT_HOP}`), "06 40010103"],
    ["a multicast NEXT_HOP", update(`${ORIGIN + PATH} 400304 e0000001`), "08 400304e0000001"],
    ["a prefix of 33 bits", update(BASE, "21 0a00000000"), "0a"],
    ["a prefix cut short", update(BASE, "18 0a00"), "0a"],
    ["a bad withdrawn prefix", update("", "", "18 0a"), "0a"],
    ["a segment of type 5", update(`${ORIGIN} 400206 0501000000c8 ${NEXT_HOP}`), "0b"],
  ])("an UPDATE with %s", (what, message, notification) => {
    const strict = protocol === rfc4271;
    expectRefusal(established(protocol, { strict }), message, `03 ${notification}`);
    // Decoding goes by the same rules, but leaves what is only unfit for a route, or tolerated.
    if (/multicast|partial|discard/.test(what)) return;
    const { fault, data } = protocol.dissect(message).error;
    expect(hex(protocol.notification(fault, data).subarray(19))).toBe(tight(`03 ${notification}`));
  });

  test("an optional attribute with a bad value", () => {
    const aggregator = protocol === rfc4271 ? "c00708 00000000 0a000001" : "c00706 0000 0a000001";
    const connection = established(protocol, { strict: true });
    expectRefusal(connection, update(BASE + aggregator), `03 09 ${aggregator}`);
  });

  test("only strict insists on the first AS, and on LOCAL_PREF within the AS", () => {
    for (const [options, message, notification] of [
      [{}, update(`${ORIGIN} 400200 ${NEXT_HOP}`), "03 0b"],
      [{ remoteAs: 201 }, update(BASE), "03 0b"],
      [{ remoteAs: 100 }, update(BASE), "03 03 05"],
    ]) {
      expectRefusal(established(protocol, { ...options, strict: true }), message, notification);
      expect(peer.routesOf(feed(established(protocol, options), message)).announced).toHaveLength(
        1,
      );
    }
    const actions = feed(established(protocol, { strict: true }), update(BASE));
    expect(peer.routesOf(actions).announced).toHaveLength(1);
  });

  test.each(["0013 03", "0014 03 06", "0005 03", "0015 03 63 63"])(
    "the NOTIFICATION %s is not answered",
    (text) => {
      for (const connection of [openSent(protocol), established(protocol)]) {
        const actions = feed(connection, header(text));
        expect(sent(actions)).toEqual([]);
        expect(peer.only(actions, "close")[0].closure.by).toBe("remote");
      }
    },
  );
});

test.each([
  [rfc1654, frame(5, "00010001"), "01 03 05"],
  [rfc1771, frame(5, "00010001"), "01 03 05"],
  [rfc1654, open({ id: "e0000001" }), "02 03"],
  [rfc1771, open({ id: "00000001" }), "02 03"],
  [rfc1654, open({ capabilities: "0200" }), "02 04"],
  [rfc1771, open({ capabilities: "0200" }), "02 04"],
  [rfc1771, open({ rest: "02 01 00" }), "02 00"],
  [rfc4271, frame(5, "000100"), "01 02 0016"],
  [rfc4271, open({ rest: "03 01 01 07" }), "02 04"],
  [rfc4271, open({ rest: "00 aa" }), "02 00"],
  [rfc4271, open({ rest: "05 02 00" }), "02 00"],
  [rfc4271, open({ rest: "02 02 05" }), "02 00"],
  [rfc4271, open({ capabilities: "02 05" }), "02 00"],
  [rfc4271, open({ capabilities: "41 02 00c8" }), "02 00"],
  [rfc4271, open({ capabilities: "01 03 000100" }), "02 00"],
  [rfc4271, open({ capabilities: peer.fourOctet(0) }), "02 02"],
  [rfc4271, open({ capabilities: peer.IPV6 }), `02 07 ${peer.IPV4}`],
])("one edition's own error %#", (protocol, message, notification) => {
  expectRefusal(openSent(protocol), message, notification);
});

describe("Cease", () => {
  const stop = (protocol, event) =>
    sent(established(protocol).handle({ type: "stop", ...event }))[0];
  const received = (body) =>
    peer.only(feed(established(), frame(3, body)), "close")[0].closure.notification;

  test.each([
    ["cease", "00"],
    ["max-prefixes", "01"],
    ["shutdown", "02"],
    ["deconfigured", "03"],
    ["reset", "04"],
    ["rejected", "05"],
    ["reconfigured", "06"],
    ["collision", "07"],
    ["out-of-resources", "08"],
  ])("for %s has a subcode only in RFC 4271", (reason, subcode) => {
    expect(stop(rfc4271, { reason })).toBe(`0306${subcode}`);
    expect(received(`06${subcode}`).fault).toBe(reason);
    for (const older of [rfc1654, rfc1771]) {
      expect(stop(older, { reason, text: "bye", data: octets("aa") })).toBe("030600");
    }
  });

  test("carries text only for a shutdown or a reset", () => {
    expect(stop(rfc4271, { text: "hé" })).toBe("0306020368c3a9");
    expect(stop(rfc4271, { reason: "reset", text: "h" })).toBe("0306040168");
    const data = octets("0001 01 000003e8");
    expect(stop(rfc4271, { reason: "max-prefixes", text: "h", data })).toBe(`030601${hex(data)}`);
  });

  test.each(["a", "é", "€", "😀"])("cuts a long text of %s between characters", (character) => {
    const size = Buffer.byteLength(character);
    const kept = Buffer.from(character.repeat(Math.floor(255 / size)));
    expect(stop(rfc4271, { text: character.repeat(300) })).toBe(
      `030602${hex([kept.length, ...kept])}`,
    );
  });

  test("gives the peer's text only if it is well-formed", () => {
    expect(received("0602 03 68c3a9").text).toBe("hé");
    for (const body of ["0602", "0602 00", "0602 05 68", "0602 02 c080", "0603 01 68"]) {
      expect(received(body).text).toBeUndefined();
    }
  });

  test("names what we only receive", () => {
    expect(["0609", "060a", "020b", "0663"].map((body) => received(body).name)).toEqual([
      "Hard Reset",
      "BFD Down",
      "Role Mismatch",
      "Cease, subcode 99",
    ]);
  });
});
