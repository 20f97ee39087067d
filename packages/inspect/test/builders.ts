// Captures built from the layouts of their formats, with nothing from the code under test.

import { frame, hex, lengthOf, octets } from "../../../test/support/octets.js";

export const u16 = (value) => value.toString(16).padStart(4, "0");
export const u32 = (value) => (value >>> 0).toString(16).padStart(8, "0");
const swap = (text) => text.match(/../g).reverse().join("");
const sizeOf = (text) => octets(text).length;

export const KEEPALIVE = hex(frame(4));
export const CEASE = hex(frame(3, "06 02"));

/** RFC 4271 §4.2, with capabilities in one parameter. */
export function open(as, capabilities = "") {
  const parameters = capabilities && `02 ${hex([sizeOf(capabilities)])} ${capabilities}`;
  return hex(
    frame(1, `04 ${u16(as)} 005a c00002${hex([as])} ${hex([sizeOf(parameters)])} ${parameters}`),
  );
}

/** RFC 4271 §4.3: ORIGIN IGP, the path 64496 64511 in four octets each, and 192.0.2.1. */
export function update(nlri = "18 c63364", path = "0202 0000fbf0 0000fbff", more = "") {
  const attributes = `400101 00 4002${hex([sizeOf(path)])} ${path} 400304 c0000201 ${more}`;
  return hex(frame(2, `0000 ${lengthOf(attributes)} ${attributes} ${nlri}`));
}

export const SYN = 0x02;

export function tcp(sequence, payload, { from = 40000, to = 179, flags = 0x18 } = {}) {
  // One word of options, so that the data offset counts.
  return `${u16(from)}${u16(to)} ${u32(sequence)} 00000000 60${hex([flags])} ffff 0000 0000 01010101 ${payload}`;
}

export function ipv4(segment, { back = false, fragment = "4000", protocol = "06" } = {}) {
  const ends = back ? "c0000202 c0000201" : "c0000201 c0000202";
  return `4500 ${lengthOf(segment, 20)} 0001 ${fragment} 40${protocol} 0000 ${ends} ${segment}`;
}

export function ipv6(segment, first = "06", headers = "") {
  const address = (last) => `20010db8 ${"00".repeat(11)} ${last}`;
  const rest = headers + segment;
  return `60000000 ${lengthOf(rest)} ${first}40 ${address("01")} ${address("02")} ${rest}`;
}

export const ethernet = (datagram, type = "0800") =>
  `020000000002 020000000001 ${type} ${datagram}`;

/** A frame from the side that dialled, and one back. */
export const sent = (sequence, payload, options) => ethernet(ipv4(tcp(sequence, payload, options)));
export const answered = (sequence, payload, options) =>
  ethernet(ipv4(tcp(sequence, payload, { from: 179, to: 40000, ...options }), { back: true }));

/** Packet n, counted from 0, has the time 1000 + n + 0.5. */
export function pcap(frames, { link = 1, little = true, nano = false, snap = 65535 } = {}) {
  const order = little ? swap : (text) => text;
  const word = (value) => order(u32(value));
  const records = frames.map((text, index) => {
    const kept = hex(octets(text).subarray(0, snap));
    const time = word(1000 + index) + word(nano ? 5e8 : 5e5);
    return time + word(sizeOf(kept)) + word(sizeOf(text)) + kept;
  });
  const start = word(nano ? 0xa1b23c4d : 0xa1b2c3d4) + order("0002") + order("0004");
  return octets(start, word(0), word(0), word(snap), word(link), ...records);
}

/** The same times, in milliseconds, on the second of two interfaces. */
export function pcapng(frames, { link = 1, little = true } = {}) {
  const order = little ? swap : (text) => text;
  const word = (value) => order(u32(value));
  const block = (type, body) => {
    const padded = body + "00".repeat(-sizeOf(body) & 3);
    return word(type) + word(sizeOf(padded) + 12) + padded + word(sizeOf(padded) + 12);
  };
  const milliseconds = `${order("0009")}${order("0001")} 03000000 00000000`;
  return octets(
    block(0x0a0d0d0a, `${word(0x1a2b3c4d)}${order("0001")}0000 ${"ff".repeat(8)}`),
    block(1, `${order(u16(147))}0000 ${word(0)}`),
    block(1, `${order(u16(link))}0000 ${word(0)} ${milliseconds}`),
    block(4, "00000000"),
    ...frames.map((text, index) => {
      const size = word(sizeOf(text));
      return block(6, word(1) + word(0) + word(1000500 + 1000 * index) + size + size + text);
    }),
  );
}
