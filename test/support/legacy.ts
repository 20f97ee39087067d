// A connection of BGP-1, 2 or 3 under test, with the peer's side written from the RFCs' layouts.

import { encodeAttributes, encodePrefixes, OctetWriter, readChanges } from "@polybgp/core";
import { frame, frame1, hex, lengthOf } from "./octets.js";

export const ENDS = { localAddress: "127.0.0.1", remoteAddress: "127.0.0.2" };
export const OPTIONS = { localAs: 100, remoteAs: 200, routerId: "10.0.0.1", random: () => 0 };
export const LINK = { localAs: 100, remoteAs: 200, localAddress: "10.0.0.1" };
export const ROUTE = { origin: "igp", asPath: [100, 300], nextHop: "10.0.0.1" };

export const u16 = (value) => value.toString(16).padStart(4, "0");
export const tight = (text) => text.replace(/\s/g, "");
export const data = (octets) => ({ type: "data", octets });
export const timer = (name) => ({ type: "timer", timer: name });
export const only = (actions, type) => actions.filter((action) => action.type === type);
export const routesOf = (actions) =>
  readChanges(only(actions, "routes").flatMap(({ changes }) => changes));

/** An acceptable OPEN from AS 200, unless a field is given. */
export function open(version, fields = {}) {
  const { as = 200, holdTime = 90, link = "03", id = "0a000002", authentication = "00" } = fields;
  if (version === 1) return frame1(1, u16(as) + link + authentication, holdTime);
  const identifier = version === 2 ? "" : id;
  return frame(1, `0${version} ${u16(as)} ${u16(holdTime)} ${identifier} ${authentication}`);
}

export const ORIGIN = "40 01 01 00";
export const PATH = "40 02 02 00c8";
export const NEXT_HOP = "40 03 04 0a000002";
export const BASE = ORIGIN + PATH + NEXT_HOP;
/** An UPDATE of BGP-2 or BGP-3. */
export const update = (attributes, networks = "0a000000") =>
  frame(2, lengthOf(attributes) + attributes + networks);

/** A connection that has been brought to a state by a peer that sends this OPEN. */
export function inState(protocol, state, options = {}, fields = {}) {
  const { version } = protocol;
  const connection = protocol.createConnection({ ...OPTIONS, ...options });
  const way = [
    { type: "start" },
    state === "Active" ? { type: "connect-failed" } : { type: "connected", ...ENDS },
    data(open(version, fields)),
    data(version === 1 ? frame1(5) : frame(4)),
  ];
  for (const event of way) if (connection.state !== state) connection.handle(event);
  if (connection.state !== state) throw new Error(`reached ${connection.state}, not ${state}`);
  return connection;
}

const NAMES = { 1: "OPEN", 4: "KEEPALIVE", 5: "CONFIRM" };

function wordFor(octets) {
  const version = hex(octets.subarray(0, 4)) === `ffff${u16(octets.length)}` ? 1 : 2;
  const [type, body] = version === 1 ? [octets[5], 8] : [octets[18], 19];
  return NAMES[type] ?? `N${hex(octets.subarray(body))}`;
}

/** The next state, what was sent and done, and the timers started. N is a NOTIFICATION's body. */
export function outcome(connection, event) {
  const actions = connection.handle(event);
  const words = actions.flatMap(({ type, octets }) => {
    if (type === "send") return wordFor(octets);
    return ["close", "dial", "warning", "routes"].includes(type) ? type : [];
  });
  const timers = only(actions, "set-timer").map((one) => `${one.timer}=${one.seconds}`);
  return [connection.state, ...words, ...timers.sort()].join(" ");
}

/** The hex of the UPDATEs that say a route, or the reason that it is withheld. */
export function announced(protocol, route = {}, prefixes = ["10.0.0.0/8"], link = {}) {
  const out = new OctetWriter();
  const family = prefixes[0].includes(":") ? "ipv6" : "ipv4";
  const reason = protocol
    .updateWriter({ ...LINK, ...link })
    .announce(out, family, encodeAttributes({ ...ROUTE, ...route }), encodePrefixes(prefixes));
  // A refusal that left octets behind shows as both.
  return (reason ?? "") + hex(out.take());
}

export function withdrawn(protocol, prefixes, link = {}) {
  const out = new OctetWriter();
  protocol.updateWriter({ ...LINK, ...link }).withdraw(out, "ipv4", encodePrefixes(prefixes));
  return hex(out.take());
}

/** Class C networks from 200.0.0.0 up: as prefixes, and as network numbers in hex. */
export function classC(count) {
  const all = Array.from({ length: count }, (_, index) => index);
  return {
    prefixes: all.map((index) => `200.${index >> 8}.${index & 0xff}.0/24`),
    networks: all.map((index) => `c8${u16(index)}00`),
  };
}
