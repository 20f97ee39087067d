import { createReadStream } from "node:fs";
import { type AsPath, decodeAttributes, type PathAttributes } from "@polybgp/core";
import { readRoutes } from "@polybgp/mrt";
import { DAEMON, feeder } from "../rig/addresses.js";
import { PrefixIndex } from "./prefix-index.js";
import { countRoutes, type Expectation, Feed, fingerprintOf, type Table } from "./table.js";

/** Stands for AS 0, which some daemons refuse (RFC 7607) and others pass on. */
const NOT_ZERO: number = 64511;

function tidy(hop: AsPath[number]): AsPath[number] {
  return typeof hop === "number" ? hop || NOT_ZERO : [...Uint32Array.from(new Set(hop)).sort()];
}

function isPassedOn({ asPath, communities = [] }: PathAttributes): boolean {
  const restricted: boolean = communities.some((text: string): boolean => text.startsWith("no-"));
  return !restricted && !asPath.flat().includes(DAEMON.as);
}

/** The IPv4 UPDATEs of an MRT file, in their order and grouping, as one feeder would relay them. */
export async function recordedTable(file: string): Promise<Table> {
  const index: PrefixIndex = new PrefixIndex(1_000_000);
  const fingerprints: Int32Array = new Int32Array(index.capacity);
  const feed: Feed = new Feed(feeder(0), "ipv4");
  for await (const changes of readRoutes(createReadStream(file))) {
    for (const { family, prefixes, attributes } of changes) {
      if (family !== "ipv4") continue;
      let fingerprint = 0;
      if (attributes) {
        const { localPref, originatorId, clusterList, ...kept } = decodeAttributes(attributes);
        // Some daemons sort sets and drop repeats, so that is done for them all beforehand.
        const relayed: PathAttributes = {
          ...kept,
          asPath: [feed.from.as, ...kept.asPath.map(tidy)],
          aggregator: kept.aggregator && { ...kept.aggregator, as: kept.aggregator.as || NOT_ZERO },
          communities: [...new Set(kept.communities)],
        };
        feed.announce(relayed, prefixes);
        if (isPassedOn(relayed)) fingerprint = fingerprintOf(relayed);
      } else {
        feed.withdraw(prefixes);
      }
      for (let at = 0; at < prefixes.length; at += 1 + Math.ceil(prefixes[at] / 8)) {
        fingerprints[index.numberOf(prefixes, at, true)] = fingerprint;
      }
    }
  }
  const octets: Uint8Array = feed.finish();
  const expected: Expectation = {
    fingerprints,
    hidden: new Int32Array(),
    routes: countRoutes(fingerprints),
  };
  return {
    family: "ipv4",
    index,
    feed: (): Uint8Array => octets,
    expect: (): Expectation => expected,
  };
}
