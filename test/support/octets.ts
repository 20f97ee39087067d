/** Octets from hex, in which white space may mark the fields. */
export const octets = (...parts) =>
  new Uint8Array(Buffer.from(parts.join("").replace(/\s/g, ""), "hex"));

export const hex = (data) => Buffer.from(data).toString("hex");

/** A two-octet length field for the hex given, plus `extra` octets. */
export const lengthOf = (text, extra = 0) =>
  (octets(text).length + extra).toString(16).padStart(4, "0");

/** A message with the 19-octet header of RFC 1163 §4.1. */
export const frame = (type, body = "") =>
  octets("ff".repeat(16), lengthOf(body, 19), hex([type]), body);

/** A message with the 8-octet header of RFC 1105 §3.1. */
export const frame1 = (type, body = "", holdTime = 90) =>
  octets("ffff", lengthOf(body, 8), hex([1, type, holdTime >> 8, holdTime & 0xff]), body);
