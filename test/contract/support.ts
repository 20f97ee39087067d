// The six protocols, valid messages of each, and what every route must look like.

import { bgp1 } from "@polybgp/bgp1";
import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import { decodeAttributes, encodeAttributes, encodePrefixes, OctetWriter } from "@polybgp/core";
import { AttributeCursor, attributeType } from "@polybgp/core/toolkit";
import { expect } from "vitest";
import { ENDS, LINK, OPTIONS, only, ROUTE } from "../support/legacy.js";
import { hex } from "../support/octets.js";

export const PROTOCOLS = [bgp1, bgp2, bgp3, ...Object.values(bgp4.editions)];

/** Where a protocol's Length field lies, and where its header ends. */
export const layoutOf = ({ version }) => (version === 1 ? [2, 8] : [16, 19]);

/** The messages of a stream. */
export function split(protocol, stream) {
  const [lengthAt] = layoutOf(protocol);
  const messages = [];
  for (let at = 0; at < stream.length; at += messages.at(-1).length) {
    messages.push(stream.slice(at, at + stream[at + lengthAt] * 256 + stream[at + lengthAt + 1]));
  }
  return messages;
}

/** UPDATEs that announce prefixes with attributes, or withdraw them. */
export function updates(writer, prefixes, route = undefined) {
  const out = new OctetWriter();
  const family = prefixes[0].includes(":") ? "ipv6" : "ipv4";
  if (route) writer.announce(out, family, encodeAttributes(route), encodePrefixes(prefixes));
  else writer.withdraw(out, family, encodePrefixes(prefixes));
  return out.take();
}

/** Two connections joined in memory under a fake clock. `cut` says how reads are split. */
export function joined(protocol, options = {}, cut = (octets) => [octets]) {
  const { localAs, remoteAs } = { ...OPTIONS, ...options };
  const mirrored = { localAs: remoteAs, remoteAs: localAs, routerId: "10.0.0.2" };
  const [a, b] = [{}, mirrored].map((own) => ({
    connection: protocol.createConnection({ ...OPTIONS, ...options, ...own }),
    timers: new Map(),
    actions: [],
    mute: false,
  }));
  const clock = { now: 0 };
  const inFlight = [];

  function apply(side, event) {
    for (const action of side.connection.handle(event)) {
      side.actions.push({ ...action, at: clock.now });
      if (action.type === "set-timer") side.timers.set(action.timer, clock.now + action.seconds);
      if (action.type === "clear-timer") side.timers.delete(action.timer);
      if (action.type !== "send" || side.mute) continue;
      for (const octets of cut(action.octets)) {
        inFlight.push([side === a ? b : a, { type: "data", octets }]);
      }
    }
  }
  function handle(side, event) {
    apply(side, event);
    while (inFlight.length > 0) apply(...inFlight.shift());
  }
  function advance(seconds) {
    const end = clock.now + seconds;
    for (;;) {
      const running = [a, b].flatMap((side) => [...side.timers].map((one) => [side, ...one]));
      const [side, timer, due = Infinity] = running.sort((x, y) => x[2] - y[2])[0] ?? [];
      clock.now = Math.min(due, end);
      if (due > end) return;
      side.timers.delete(timer);
      handle(side, { type: "timer", timer });
    }
  }

  for (const side of [a, b]) apply(side, { type: "start" });
  apply(a, { type: "connected", ...ENDS });
  handle(b, {
    type: "accepted",
    localAddress: ENDS.remoteAddress,
    remoteAddress: ENDS.localAddress,
  });
  return { a, b, handle, advance };
}

const RICH = {
  ...ROUTE,
  origin: "egp",
  asPath: [100, 300, [400, 500]],
  med: 5,
  localPref: 200,
  atomicAggregate: true,
  aggregator: { as: 70000, address: "10.0.0.9" },
  communities: ["1:2", "no-export"],
  originatorId: "10.0.0.8",
  clusterList: ["10.0.0.7"],
  extendedCommunities: ["rt:1:2"],
  largeCommunities: ["1:2:3", "1:2:4"],
  unknown: [{ code: 99, value: "aa" }],
};
const NETWORKS = ["10.0.0.0/8", "172.16.0.0/16", "198.51.100.0/24", "0.0.0.0/0"];

/** Valid messages of every kind that a protocol sends. */
export function samplesOf(protocol) {
  const families = ["ipv4", "ipv6"];
  const { a, handle } = joined(protocol, { families });
  handle(a, { type: "refresh" });
  handle(a, { type: "stop", text: "hi" });
  const streams = only(a.actions, "send").map(({ octets }) => octets);
  const writer = protocol.updateWriter({ ...LINK, families });
  const ipv6 = { ...ROUTE, nextHop: "2001:db8::1", linkLocalNextHop: "fe80::1" };
  streams.push(
    protocol.notification("bad-network", Uint8Array.of(1, 2)),
    updates(writer, NETWORKS, { ...ROUTE, origin: "incomplete" }),
    updates(writer, NETWORKS, RICH),
    updates(writer, NETWORKS, { ...RICH, asPath: [100, 70000] }),
    updates(writer, NETWORKS),
    updates(writer, ["2001:db8::/32"], ipv6),
    updates(writer, ["2001:db8::/32"]),
  );
  return streams.flatMap((stream) => split(protocol, stream));
}

/** Every part of a message, as its parent and its key. */
export const placesIn = (parent) =>
  Object.entries(parent).flatMap(([key, value]) => [
    [parent, key],
    ...(typeof value === "object" ? placesIn(value) : []),
  ]);

// Core's encoder writes only the canonical form, but does not keep a Partial bit or a boundary.
function shapeOf(attributes) {
  const shape = [];
  for (const cursor = new AttributeCursor().over(attributes); cursor.next(); ) {
    const { flags, code } = cursor;
    const kept = attributeType(code)?.flags === 0xc0 ? flags & ~0x20 : flags;
    shape.push([kept, code, code === 2 ? "" : hex(cursor.value())]);
  }
  return shape;
}

export function expectCanonical({ family, prefixes, attributes }) {
  let at = 0;
  for (; at < prefixes.length; at += 1 + Math.ceil(prefixes[at] / 8)) {
    expect(prefixes[at]).toBeLessThanOrEqual(family === "ipv4" ? 32 : 128);
  }
  expect(at).toBe(prefixes.length);
  if (!attributes) return;
  const readable = decodeAttributes(attributes);
  expect(shapeOf(attributes)).toEqual(shapeOf(encodeAttributes(readable)));
  expect(readable.asPath.flat()).not.toContain(0);
  expect(readable.nextHop.includes(":")).toBe(family === "ipv6");
}
