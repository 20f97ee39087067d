import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { needData } from "../../../test/support/needs.js";
import { hex } from "../../../test/support/octets.js";
import { bgp4 } from "../src/index.js";

/** The messages of an archive's BGP4MP records (RFC 6396 §4.4, RFC 8050 §3). */
function* messagesOf(file) {
  for (let at = 0; at < file.length; at += 12 + file.readUInt32BE(at + 8)) {
    const subtype = file.readUInt16BE(at + 6);
    if (![1, 4, 9].includes(subtype)) continue;
    const body = file.subarray(at + 12, at + 12 + file.readUInt32BE(at + 8));
    const afiAt = subtype === 1 ? 6 : 10;
    const wire = body.subarray(afiAt + 2 + (body.readUInt16BE(afiAt) === 1 ? 8 : 32));
    const addPath = subtype === 9 ? ["ipv4", "ipv6"] : [];
    yield [wire, { fourOctetAs: subtype !== 1, extendedMessages: true, addPath }];
  }
}

test.for([
  ["bird-mrtdump_bgp.mrt", 15],
  ["openbgpd_bgp.mrt", 71],
  ["quagga_bgp.mrt", 47],
  ["updates.20070211.0141.gz", 23394],
  ["updates.20100722.2015.gz", 2153],
  ["updates.long_withdrawal.gz", 1],
])(
  "every message in %s is written back as it came",
  { timeout: 60_000 },
  ([name, count], context) => {
    const file = readFileSync(join(needData(context, "mrt"), name));
    const messages = [...messagesOf(name.endsWith(".gz") ? gunzipSync(file) : file)];
    expect(messages).toHaveLength(count);
    const changed = messages.filter(
      ([wire, format]) => hex(bgp4.encode(bgp4.decode(wire, format), format)) !== hex(wire),
    );
    expect(changed).toEqual([]);
  },
);
