// A peer that says only what a test tells it to, in octets laid out from the RFCs.

import { frame, frame1, hex, lengthOf, octets } from "../../../../test/support/octets.js";

export const u16 = (value) => value.toString(16).padStart(4, "0");
export const u32 = (value) => value.toString(16).padStart(8, "0");
export const ip = (address) => hex(address.split(".").map(Number));

export const KEEPALIVE = frame(4);

/** RFC 4271 §4.2, with capabilities as one optional parameter. */
export function open4(as, identifier, { holdTime = 90, capabilities = "" } = {}) {
  const size = (text) => lengthOf(text).slice(2);
  const parameters = capabilities && `02 ${size(capabilities)} ${capabilities}`;
  return frame(
    1,
    `04 ${u16(as)} ${u16(holdTime)} ${ip(identifier)} ${size(parameters)} ${parameters}`,
  );
}

/** What a peer of a version says to become established. */
export function greeting(version, as, identifier, options = {}) {
  const { holdTime = 90 } = options;
  const start = `${u16(as)} ${u16(holdTime)}`;
  return {
    1: [frame1(1, `${u16(as)} 03 00`, holdTime), frame1(5, "", holdTime)],
    2: [frame(1, `02 ${start} 00`), KEEPALIVE],
    3: [frame(1, `03 ${start} ${ip(identifier)} 00`), KEEPALIVE],
    4: [open4(as, identifier, options), KEEPALIVE],
  }[version];
}

/** ORIGIN IGP, one AS_SEQUENCE of two-octet ASes, and NEXT_HOP. */
export const attributes = (path, nextHop) =>
  `40 01 01 00 40 02 ${hex([2 + 2 * path.length, 2, path.length])} ${path.map(u16).join("")} 40 03 04 ${ip(nextHop)}`;

/** RFC 4271 §4.3. */
export const update = (list, nlri, withdrawn = "") =>
  frame(2, `${lengthOf(withdrawn)} ${withdrawn} ${lengthOf(list)} ${list} ${nlri}`);

/** Consecutive /24s from 20.0.0.0, as NLRI in hex. */
export const slash24s = (first, count) =>
  Array.from({ length: count }, (_, at) => u32(0x18140000 + first + at)).join("");

export class Script {
  stream;
  /** Each message that has arrived, as its type code and its body in hex. */
  messages = [];
  isClosed = false;
  onMessage = () => {};
  rest = Buffer.alloc(0);

  connected() {}
  wrote() {}

  closed() {
    this.isClosed = true;
    this.stream.close();
  }

  data(input) {
    this.rest = Buffer.concat([this.rest, input]);
    while (this.rest.length >= 8) {
      const [header, lengthAt, typeAt] = this.rest[2] === 0xff ? [19, 16, 18] : [8, 2, 5];
      if (this.rest.length < header) return;
      const length = this.rest.readUInt16BE(lengthAt);
      if (this.rest.length < length) return;
      const message = { type: this.rest[typeAt], body: hex(this.rest.subarray(header, length)) };
      this.rest = this.rest.subarray(length);
      this.messages.push(message);
      this.onMessage(message);
    }
  }

  send(...messages) {
    this.stream.write(octets(...messages.map(hex)));
  }

  bodies = (wanted) => this.messages.filter(({ type }) => type === wanted).map(({ body }) => body);

  /** Without End-of-RIB markers of IPv4. */
  get updates() {
    return this.bodies(2).filter((body) => body !== "00000000");
  }

  get notifications() {
    return this.bodies(3);
  }
}
