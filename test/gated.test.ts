// Every message that three releases of GateD sent to a test peer.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { bgp1 } from "@polybgp/bgp1";
import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import { expect, test } from "vitest";
import { needData } from "./support/needs.js";
import { hex, octets } from "./support/octets.js";

const BY_VERSION = { 2: [bgp2], 3: [bgp3], 4: Object.values(bgp4.editions) };

/** What GateD sent on one connection, each with the protocols that must read it. */
function* messagesOf(file) {
  const { steps } = JSON.parse(readFileSync(file, "utf8"));
  // Until an OPEN shows the version, any of them.
  let protocols = Object.values(BY_VERSION).flat();
  for (const step of steps.filter(({ from }) => from === "gated")) {
    const wire = octets(step.hex);
    if (wire[2] !== 0xff) protocols = [bgp1];
    else if (wire[18] === 1) protocols = BY_VERSION[wire[19]];
    for (const protocol of protocols) yield [protocol, wire];
  }
}

test("each decodes, is written back as it came, and gives its routes", (context) => {
  const folder = needData(context, "gated");
  const format = { fourOctetAs: false };
  const seen = new Set();
  for (const name of readdirSync(folder)) {
    for (const [protocol, wire] of messagesOf(join(folder, name))) {
      const { message, error } = protocol.dissect(wire, format);
      expect(error, name).toBeUndefined();
      expect(hex(protocol.encode(message, format)), name).toBe(hex(wire));
      if (message.type === "update")
        expect(protocol.readUpdate(wire, format), name).not.toEqual([]);
      seen.add(`${message.version} ${message.type}`);
    }
  }
  const kinds = [1, 2, 3, 4].flatMap((version) =>
    ["open", "update", "notification", "keepalive"].map((type) => `${version} ${type}`),
  );
  expect(seen).toEqual(new Set([...kinds, "1 open-confirm"]));
});
