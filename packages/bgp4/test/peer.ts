// A connection under test, with the peer's side written by hand.

import { readChanges } from "@polybgp/core";
import { frame, hex, lengthOf, octets } from "../../../test/support/octets.js";
import { bgp4 } from "../src/index.js";

export const { rfc1654, rfc1771, rfc4271 } = bgp4.editions;
export const ENDS = { localAddress: "127.0.0.1", remoteAddress: "127.0.0.2" };
export const OPTIONS = { localAs: 100, remoteAs: 200, routerId: "10.0.0.1", random: () => 0 };

export const u8 = (value) => value.toString(16).padStart(2, "0");
export const u16 = (value) => value.toString(16).padStart(4, "0");
export const u32 = (value) => value.toString(16).padStart(8, "0");
export const tight = (text) => text.replace(/\s/g, "");
const sized = (text) => u8(octets(text).length) + text;

/** An OPEN from AS 200, with one parameter for the capabilities given. */
export function open({ as = 200, holdTime = 90, id = "0a000002", capabilities, rest } = {}) {
  const parameters = sized(capabilities ? `02 ${sized(capabilities)}` : "");
  return frame(1, `04 ${u16(as)} ${u16(holdTime)} ${id} ${rest ?? parameters}`);
}

export const IPV4 = "01 04 0001 00 01";
export const IPV6 = "01 04 0002 00 01";
export const fourOctet = (as) => `41 04 ${u32(as)}`;
export const modern = (as = 200) => `${IPV4} ${IPV6} 0200 0600 ${fourOctet(as)}`;
export const KEEPALIVE = frame(4);

export const update = (attributes, nlri = "080a", withdrawn = "") =>
  frame(2, lengthOf(withdrawn) + withdrawn + lengthOf(attributes) + attributes + nlri);

/** An attribute whose length takes two octets only if it must. */
export function attribute(flags, code, value) {
  if (octets(value).length < 256) return u8(flags) + u8(code) + sized(value);
  return u8(flags | 0x10) + u8(code) + lengthOf(value) + value;
}

export const sequence = (ases, write = u32) => `02${u8(ases.length)}${ases.map(write).join("")}`;
export const ORIGIN = "40 01 01 00";
export const PATH = "40 02 06 02 01 000000c8";
export const PATH2 = "40 02 04 02 01 00c8";
export const NEXT_HOP = "40 03 04 0a000002";
export const BASE = ORIGIN + PATH + NEXT_HOP;
export const BASE2 = ORIGIN + PATH2 + NEXT_HOP;
export const GLOBAL = "20010db8 00000000 00000000 00000002";
export const LINK_LOCAL = "fe800000 00000000 00000000 00000002";
export const reach6 = (nlri = "20 20010db8", nextHop = GLOBAL) =>
  attribute(0x80, 14, `0002 01 ${sized(nextHop)} 00 ${nlri}`);

export const feed = (connection, data) => connection.handle({ type: "data", octets: data });
export const only = (actions, type) => actions.filter((action) => action.type === type);
/** Each message sent, from its Type on. */
export const sent = (actions) => only(actions, "send").map((one) => hex(one.octets.subarray(18)));
export const changesOf = (actions) => only(actions, "routes").flatMap((one) => one.changes);
export const routesOf = (actions) => readChanges(changesOf(actions));

export function openSent(protocol = rfc4271, options = {}) {
  const connection = protocol.createConnection({ ...OPTIONS, ...options });
  connection.handle({ type: "start" });
  connection.handle({ type: "connected", ...ENDS });
  return connection;
}

export function established(protocol = rfc4271, options = {}, peer = undefined) {
  const connection = openSent(protocol, { families: ["ipv4", "ipv6"], ...options });
  const as = options.remoteAs ?? 200;
  feed(connection, open(peer ?? { as, capabilities: protocol === rfc4271 && modern(as) }));
  feed(connection, KEEPALIVE);
  if (connection.state !== "Established") throw new Error(`stuck in ${connection.state}`);
  return connection;
}

/** The messages of a stream. */
export function split(stream) {
  const messages = [];
  for (let at = 0; at < stream.length; at += messages.at(-1).length) {
    messages.push(stream.subarray(at, at + stream[at + 16] * 256 + stream[at + 17]));
  }
  return messages;
}
