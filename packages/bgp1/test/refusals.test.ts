// GateD 2.1 stops reading an UPDATE at a network that it dislikes, and quotes the whole UPDATE.

import { decodePrefixes } from "@polybgp/core";
import { expect, test } from "vitest";
import { announced, classC, data, inState, only, withdrawn } from "../../../test/support/legacy.js";
import { frame1, hex, octets } from "../../../test/support/octets.js";
import { bgp1 } from "../src/index.js";

const readable = ({ refused, resend }) =>
  [refused, resend].map((nlri) => decodePrefixes("ipv4", nlri));

/** Sends UPDATEs to such a peer, and sends again what the connection asks for. */
function exchange(dislikes, first, { subcode = "0008", isWanted = true } = {}) {
  const connection = inState(bgp1, "Established");
  const result = { taken: [], gone: [], refused: [], updates: 0 };
  const events = [{ type: "send", octets: octets(first) }];
  function peerReads(message) {
    result.updates++;
    for (const { network, metric } of bgp1.decode(message).networks) {
      if (dislikes.includes(network)) {
        const quoted = `0004${subcode}${hex(message.subarray(8))}00`.slice(0, 1016 * 2);
        return events.push(data(frame1(3, quoted)));
      }
      result[metric === 0xffff ? "gone" : "taken"].push(network);
    }
  }
  while (events.length > 0) {
    const actions = connection.handle(events.shift());
    for (const { octets: stream } of only(actions, "send")) {
      for (let at = 0, end; at < stream.length; at = end) {
        end = at + stream[at + 2] * 256 + stream[at + 3];
        peerReads(stream.subarray(at, end));
      }
    }
    for (const [refused, resend] of only(actions, "refused").map(readable)) {
      result.refused.push(...refused);
      if (resend.length > 0 && isWanted)
        events.push({ type: "send", octets: octets(announced(bgp1, {}, resend)) });
    }
  }
  expect(connection.state).toBe("Established");
  return { ...result, taken: [...new Set(result.taken)], gone: [...new Set(result.gone)] };
}

const FOUR = ["190.1.0.0/16", "191.255.0.0/16", "193.1.1.0/24", "193.1.2.0/24"];

test("the recorded error asks for all four networks again, and each then goes alone", () => {
  const connection = inState(bgp1, "Established");
  const error =
    "ffff002f010300b400040008c6120102010300c80004be0100000000bfff00000000c10101000000c1010200000000";
  expect(only(connection.handle(data(octets(error))), "refused").map(readable)).toEqual([
    [[], FOUR],
  ]);
  const again = octets(
    "ffff002a0102005ac6120102010300c80004be0100000000bfff00000000c10101000000c10102000000",
  );
  const [{ octets: sent }] = only(connection.handle({ type: "send", octets: again }), "send");
  const alone = ["be010000", "bfff0000", "c1010100", "c1010200"].map(
    (network) => `ffff00180102005ac6120102010300c80001${network}0000`,
  );
  expect(hex(sent)).toBe(alone.join(""));
});

test.each([[["190.1.0.0"]], [["191.255.0.0"]], [["193.1.2.0"]], [["191.255.0.0", "193.1.1.0"]]])(
  "when it dislikes %j, the others arrive and only those are reported",
  (dislikes) => {
    const isDisliked = (prefix) => dislikes.includes(prefix.split("/")[0]);
    const { taken, refused, updates } = exchange(dislikes, announced(bgp1, {}, FOUR));
    expect(refused).toEqual(FOUR.filter(isDisliked));
    expect(taken).toEqual(FOUR.filter((one) => !isDisliked(one)).map((one) => one.split("/")[0]));
    expect(updates).toBe(5);
  },
);

test("the last network of a full UPDATE arrives too, though the error cannot quote it", () => {
  const { taken, refused } = exchange(["200.0.3.0"], announced(bgp1, {}, classC(400).prefixes));
  expect([taken.length, refused]).toEqual([399, ["200.0.3.0/24"]]);
});

test("withdrawals behind a disliked network arrive", () => {
  const { gone, refused } = exchange(["191.255.0.0"], withdrawn(bgp1, FOUR), { isWanted: false });
  expect([gone, refused]).toEqual([["190.1.0.0", "193.1.1.0", "193.1.2.0"], []]);
});

test("a fault in the path refuses every network, and any earlier routes are withdrawn", () => {
  const connection = inState(bgp1, "Established");
  const error = frame1(3, `0004 0005 ${announced(bgp1, {}, FOUR).slice(16)}`);
  const actions = connection.handle(data(error));
  expect(only(actions, "refused").map(readable)).toEqual([[FOUR, []]]);
  expect(bgp1.decode(only(actions, "send")[0].octets).networks.map(({ metric }) => metric)).toEqual(
    Array(4).fill(0xffff),
  );
});

test.each(["", "0a", "0a000001 ff", "0a000001 01 0300c8 0001 0a0101010000"])(
  "an error that quotes %j is only a warning",
  (quoted) => {
    const actions = inState(bgp1, "Established").handle(data(frame1(3, `0004 0008 ${quoted}`)));
    expect(actions.map(({ type }) => type)).toEqual(["warning"]);
  },
);
