import { bgp1 } from "@polybgp/bgp1";
import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import { encodeAttributes, encodePrefixes, readChanges } from "@polybgp/core";
import { familyOf } from "@polybgp/core/toolkit";
import { Rib } from "../src/index.js";

export { bgp1, bgp2, bgp3, bgp4 };

export const AS = 65000;
export const SELF = "10.0.0.1";

const changeOf = (prefixes, pathId) => ({
  family: familyOf(prefixes[0]),
  prefixes: encodePrefixes(prefixes),
  ...(pathId !== undefined && { pathIds: prefixes.map(() => pathId) }),
});

/** The result of a task that yields chances to pause. */
export function finish(task) {
  for (;;) {
    const { done, value } = task.next();
    if (done) return value;
  }
}

/** A RIB, with peers that keep what they are sent. */
export function createRib(options = {}) {
  const warnings = [];
  const rib = new Rib({ as: AS, routerId: SELF, onWarning: (w) => warnings.push(w), ...options });
  let attached = 1;
  const settle = () => {
    for (let steps = 0; rib.step(); steps++)
      if (steps > 1e5) throw new Error("the RIB never rests");
  };

  function attach(name, as, { protocol = bgp4, session = {}, ...policy } = {}) {
    const address = session.address ?? `10.0.0.${++attached}`;
    const families = session.families ?? ["ipv4"];
    const peer = {
      address,
      ready: true,
      rounds: 0,
      writes: [],
      /** What it holds from us, and each change in order, as `+prefix` or `-prefix`. */
      table: new Map(),
      log: [],
      announce(prefixes, { pathId, ...attributes } = {}) {
        const list = [prefixes].flat();
        const all = {
          origin: "igp",
          asPath: as === AS ? [] : [as],
          nextHop: address,
          ...attributes,
        };
        peer.link.receive([{ ...changeOf(list, pathId), attributes: encodeAttributes(all) }]);
      },
      withdraw: (prefixes, pathId) => peer.link.receive([changeOf([prefixes].flat(), pathId)]),
      configure: (changes) =>
        peer.link.configure({ import: "accept", export: "accept", ...policy, ...changes }),
      prefixes: () => [...peer.table.keys()].sort(),
    };
    const read = (octets) => {
      peer.writes.push(octets);
      const lengthAt = protocol === bgp1 ? 2 : 16;
      for (let at = 0, end = 0; at < octets.length; at = end) {
        end = at + octets[at + lengthAt] * 256 + octets[at + lengthAt + 1];
        const { announced, withdrawn } = readChanges(protocol.readUpdate(octets.subarray(at, end)));
        for (const prefix of withdrawn) peer.table.delete(prefix);
        for (const route of announced) peer.table.set(route.prefix, route);
        peer.log.push(...withdrawn.map((p) => `-${p}`), ...announced.map((r) => `+${r.prefix}`));
      }
    };
    peer.link = rib.attach(
      {
        name,
        as,
        address,
        families,
        localAddresses: { ipv4: SELF },
        writer: protocol.updateWriter({ localAs: AS, remoteAs: as, localAddress: SELF, families }),
        sink: { isReady: () => peer.ready, write: read, roundEnded: () => peer.rounds++ },
        ...session,
      },
      { import: "accept", export: "accept", ...policy },
    );
    return peer;
  }

  const routes = (query) => [...rib.routes(query)].filter(Boolean);
  const best = (target) => routes({ target }).find((route) => route.best);
  return { rib, attach, settle, warnings, routes, best };
}

/** `count` consecutive class C networks. */
export const networks = (count, from = 0) =>
  Array.from({ length: count }, (_, i) => {
    const n = from + i;
    return `${200 + (n >> 16)}.${(n >> 8) & 255}.${n & 255}.0/24`;
  });
