// Records built from the figures of RFC 6396 and RFC 8050, in hex.

import { readChanges } from "@polybgp/core";
import { dumpLines, readRecords, readRoutes } from "@polybgp/mrt";
import { frame, hex, lengthOf, octets } from "../../../test/support/octets.js";

export const u16 = (value) => value.toString(16).padStart(4, "0");
export const u32 = (value) => value.toString(16).padStart(8, "0");

export const TIME = 1300475700;

/** Figure 1. */
export const record = (type, subtype, ...fields) =>
  u32(TIME) + u16(type) + u16(subtype) + u32(octets(...fields).length) + hex(octets(...fields));

export const attribute = (flags, code, value) =>
  octets(value).length > 255
    ? hex([flags | 0x10, code]) + lengthOf(value) + value
    : hex([flags, code, octets(value).length]) + value;

export const segment = (type, ases, as = u32) => hex([type, ases.length]) + ases.map(as).join("");

/** ORIGIN IGP, a sequence, and the next hop 192.0.2.9. */
export const basic = (ases = [64496, 64511], as = u32) =>
  `40010100 ${attribute(0x40, 2, segment(2, ases, as))} 400304 c0000209`;

export const updateBody = (withdrawn, attributes, nlri) =>
  lengthOf(withdrawn) + withdrawn + lengthOf(attributes) + attributes + nlri;

export const update = (...parts) => hex(frame(2, updateBody(...parts)));

/** Figures 11 to 14: between 192.0.2.85 in AS 64496 and 198.51.100.4 in AS 64497. */
export const ends = (as = u32, peer = "c0000255") =>
  `${as(64496)} ${as(64497)} 0000 0001 ${peer} c6336404`;

export const V6 = "20010db8000d00ff0000000000000187";
export const LINK_LOCAL = "fe800000000000000212f2fffe9f1b00";

/** Figures 5 and 6: 192.0.2.1 in AS 64496, then 2001:db8:d:ff::187 in AS 65542. */
export const PEER_INDEX = record(
  13,
  1,
  "c6336404 0001 76 0002",
  "00 0a000001 c0000201 fbf0",
  `03 0a000002 ${V6} 00010006`,
);

/** Figure 10, or with a path identifier, RFC 8050's Figure 1. */
export const entry = (peer, attributes, pathId = "") =>
  u16(peer) + u32(TIME - 100) + pathId + lengthOf(attributes) + attributes;

/** Figure 8. */
export const rib = (subtype, nlri, ...entries) =>
  record(13, subtype, "0000002a", nlri, u16(entries.length), ...entries);

const reach = attribute(0x80, 14, `0002 01 20 ${V6} ${LINK_LOCAL} 00 20 20010db8`);
const unreach = attribute(0x80, 15, "0002 01 30 20010db80001");
const decorated =
  `40010101 ${attribute(0x40, 2, segment(3, [65001, 65002]) + segment(4, [65003, 65004]) + segment(2, [64496]) + segment(1, [1, 2]))}` +
  "400304 c0000209 800404 ffffffff 400504 00000064 400600 c00708 00010000 c0000207" +
  "c00810 fbf0000e ffffff01 ffffff02 ffffff03";
const withAs4 = `${basic([1, 23456], u16)} c00706 5ba0 c0000207 ${attribute(0xc0, 17, segment(2, [70000]))} c01208 00011170 c0000208`;

/** A record of each kind that holds routes or states, by name. */
export const SAMPLES = {
  oldUpdate: record(5, 1, "fbf0 c0000255 fbf1 c6336404", updateBody("", basic([1], u16), "080a")),
  oldState: record(5, 3, "fbf0 c0000255 0001 0002"),
  tableDump: record(
    12,
    1,
    "0000 0001 cb007100 18 01",
    u32(TIME),
    "c0000201 fbf0",
    lengthOf(withAs4),
    withAs4,
  ),
  peerIndex: PEER_INDEX,
  rib4: rib(2, "18cb0071", entry(0, basic()), entry(1, decorated)),
  rib6: rib(4, "20 20010db8", entry(1, `40010100 400200 ${attribute(0x80, 14, `10${V6}`)}`)),
  ribAddPath: rib(8, "080a", entry(0, basic(), u32(7)), entry(0, basic([3]), u32(8))),
  state: record(16, 0, ends(u16), "0005 0006"),
  state4: record(16, 5, ends(), "0006 0001"),
  message: record(16, 1, ends(u16), update("080b", withAs4, "18cb0071 00")),
  multiprotocol: record(16, 4, ends(), update("080b", basic() + reach + unreach, "080c")),
  extended: record(17, 4, u32(42), ends(), update("", decorated, "080a")),
  sent: record(16, 7, ends(), update("080b", basic(), "080a")),
  addPath: record(16, 9, ends(), update("00000001 080b", basic(), "00000002 080a 00000003 080a")),
  sentAddPath: record(17, 11, u32(999999), ends(), update("", basic(), "00000002 080a")),
  keepalive: record(16, 4, ends(), hex(frame(4))),
};

export const SAMPLE_FILE = octets(...Object.values(SAMPLES));

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export const recordsOf = (...parts) => collect(readRecords(octets(...parts)));

/** Each change as its peer's address with what it announces and withdraws. */
export const routesOf = async (...parts) =>
  (await collect(readRoutes(octets(...parts)))).flat().map((change) => ({
    peer: change.peer.address,
    pathId: change.pathId,
    ...readChanges([change]),
  }));

/** The lines that an input gives, and the error that ends it. */
export async function linesOf(input, options) {
  const pieces = [];
  let error: unknown;
  try {
    for await (const piece of dumpLines(input, options)) pieces.push(piece);
  } catch (thrown) {
    error = thrown;
  }
  return { lines: Buffer.concat(pieces).toString().split("\n").slice(0, -1), error };
}

/** What bzip2 1.0.8 makes of one state change, `SAMPLES.state`. */
export const BZIP2_STATE = octets(
  "425a68393141592653593694e28000000aef54f70044000c0000020200040008000000c100600820",
  "002208320d346214c269a034c4328200f1a6ec2c43877556eba3c844fc5dc914e14240da538a00",
);
