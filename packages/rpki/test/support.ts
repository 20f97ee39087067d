// PDUs in hex, laid out from the figures of RFC 8210 §5.

export const u32 = (value) => value.toString(16).padStart(8, "0");
const u8 = (value) => u32(value).slice(6);
export const octets = (...parts) =>
  Uint8Array.from(Buffer.from(parts.join("").replaceAll(" ", ""), "hex"));
export const hex = (data) => Buffer.from(data).toString("hex");

export function pdu(version, type, field, body = "") {
  const length = 8 + octets(body).length;
  return hex(octets(u8(version), u8(type), u32(field).slice(4), u32(length), body));
}

/** The PDUs of a cache that speaks one version, with the session ID 7. */
export const cacheOf = (version) => ({
  notify: (serial, session = 7) => pdu(version, 0, session, u32(serial)),
  serialQuery: (serial) => pdu(version, 1, 7, u32(serial)),
  resetQuery: pdu(version, 2, 0),
  response: pdu(version, 3, 7),
  roa(prefix, maxLength, as, flags = 1) {
    const [length, ...address] = prefix.split(/[./]/).map(Number).reverse();
    const fields = [flags, length, maxLength, 0, ...address.reverse()];
    return pdu(version, 4, 0, fields.map(u8).join("") + u32(as));
  },
  end: (serial, intervals = [3600, 600, 7200]) =>
    pdu(version, 7, 7, [serial, ...(version === 0 ? [] : intervals)].map(u32).join("")),
  reset: pdu(version, 8, 0),
  error: (code, text = "") =>
    pdu(version, 10, code, u32(0) + u32(text.length) + hex(Buffer.from(text))),
  aspa: (customer, providers) =>
    pdu(version, 11, providers.length > 0 ? 0x100 : 0, [customer, ...providers].map(u32).join("")),
});

/** The result of a task that yields chances to pause. */
export function finish(task) {
  for (;;) {
    const { done, value } = task.next();
    if (done) return value;
  }
}
