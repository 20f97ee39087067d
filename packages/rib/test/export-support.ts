import { decodeAttributes, decodePrefixes } from "@polybgp/core";
import { AS, bgp4, createRib, SELF } from "./support.js";

/**
 * A RIB whose `listen` attaches a BGP-4 peer over a link with extensions. The peer's `paths` has
 * what it holds by `prefix#identifier`.
 */
export function createExport(options = {}) {
  const context = createRib(options);

  function listen(name, as, { link = {}, session = {}, ...policy } = {}) {
    const families = session.families ?? ["ipv4"];
    const localAs = session.localAs ?? AS;
    const writer = bgp4.updateWriter({
      localAs,
      remoteAs: as,
      localAddress: SELF,
      families,
      ...link,
    });
    const paths = new Map();
    const changes = [];
    const write = (octets) => {
      for (let at = 0, end = 0; at < octets.length; at = end) {
        end = at + octets[at + 16] * 256 + octets[at + 17];
        for (const change of bgp4.readUpdate(octets.subarray(at, end), link)) {
          const attributes = change.attributes && decodeAttributes(change.attributes);
          for (const [place, prefix] of decodePrefixes(change.family, change.prefixes).entries()) {
            const key = change.pathIds ? `${prefix}#${change.pathIds[place]}` : prefix;
            changes.push(`${attributes ? "+" : "-"}${key}`);
            if (attributes) paths.set(key, attributes);
            else paths.delete(key);
          }
        }
      }
    };
    const sink = { isReady: () => peer.ready, write, roundEnded: () => undefined };
    const peer = context.attach(name, as, { ...policy, session: { writer, sink, ...session } });
    return Object.assign(peer, { paths, changes });
  }

  const deliveries = (prefix, name) =>
    context.rib.explain(prefix).deliveries.filter(({ peer }) => peer === name);
  return { ...context, listen, deliveries };
}
