// Tables with the shape of the Internet's: docs/reference/performance.md gives the figures.

import { type Family, OctetWriter, type PathAttributes } from "@polybgp/core";
import { DAEMON, feeder } from "../rig/addresses.js";
import { PrefixIndex } from "./prefix-index.js";
import { Random } from "./random.js";
import { type Expectation, expectation, Feed, fingerprintOf, type Table, withAs } from "./table.js";

type Shares = readonly (readonly [number, number])[];
type Attributes = Omit<PathAttributes, "asPath"> & { readonly asPath: number[] };

// biome-ignore format: a table
const LENGTHS: Readonly<Record<Family, Shares>> = {
  ipv4: [[24, 0.6], [23, 0.11], [22, 0.12], [21, 0.06], [20, 0.05], [19, 0.03], [18, 0.012], [17, 0.008], [16, 0.01]],
  ipv6: [[48, 0.55], [44, 0.1], [40, 0.1], [36, 0.05], [32, 0.2]],
};
// biome-ignore format: a table
const HOPS: Shares = [[4, 0.39], [3, 0.3], [5, 0.15], [2, 0.06], [6, 0.07], [7, 0.03]];

/** Which table to make. */
export interface Shape {
  readonly prefixes: number;
  readonly family?: Family;
  readonly seed?: number;
  /** /24s in a row, instead of scattered prefixes. */
  readonly consecutive?: boolean;
}

function scatteredPrefix(random: Random, family: Family): number[] {
  const length: number = random.pick(LENGTHS[family]);
  // A quarter lie in class C, which makes about 16% of all exactly a network.
  const ipv4First: number =
    random.next() < 0.255 ? random.between(199, 223) : random.between(1, 190);
  const first: number =
    family === "ipv6" ? 0x2a : ipv4First + Number(ipv4First >= 127 && ipv4First < 199);
  const nlri: number[] = [length, first];
  for (let bit = 8; bit < length; bit += 8) {
    nlri.push(random.between(0, 255) & (0xff00 >> Math.min(8, length - bit)));
  }
  return nlri;
}

/** What a listener before BGP-4 reads of a path, or 0 if it must be withheld. */
function legacyFingerprint({ asPath }: Attributes, version: number): number {
  const path: number[] = [...new Set([DAEMON.as, ...asPath])];
  const wide: number = path.filter((as: number): boolean => as > 0xffff).length;
  if (wide > (version === 1 ? 0 : 1)) return 0;
  const narrow: number[] = path.map((as: number): number => (as > 0xffff ? 23456 : as));
  return (narrow.reduce(withAs, 0) << 1) | 1;
}

function isNetwork(nlri: Uint8Array, at: number): boolean {
  return nlri[at] === (nlri[at + 1] < 128 ? 8 : nlri[at + 1] < 192 ? 16 : 24);
}

/** Every feeder offers the same groups of prefixes, with paths of its own and in its own order. */
export class GeneratedTable implements Table {
  readonly family: Family;
  readonly index: PrefixIndex;
  private readonly seed: number;
  private readonly groups: Uint8Array[] = [];
  private readonly feeds: Uint8Array[] = [];
  private readonly expectations: Map<string, Expectation> = new Map();

  constructor({ prefixes, family = "ipv4", seed = 0, consecutive = false }: Shape) {
    this.family = family;
    this.seed = seed;
    this.index = new PrefixIndex(prefixes);
    const random: Random = new Random(seed);
    const out: OctetWriter = new OctetWriter();
    while (this.index.size < prefixes) {
      // Log-normal: half the sets have one prefix, the mean is 6.4 and the 99th percentile 77.
      const size: number = Math.max(1, Math.round(Math.exp(0.4 + 1.69 * random.normal())));
      const end: number = Math.min(prefixes, this.index.size + size);
      while (this.index.size < end) {
        const count: number = this.index.size;
        const nlri: Uint8Array = Uint8Array.from(
          consecutive
            ? [24, 1 + (count >> 16), count >> 8, count]
            : scatteredPrefix(random, family),
        );
        this.index.numberOf(nlri, 0, true);
        if (this.index.size > count) out.octets(nlri);
      }
      this.groups.push(out.take());
    }
  }

  get attributeSets(): number {
    return this.groups.length;
  }

  feed(index: number): Uint8Array {
    if (this.feeds[index]) return this.feeds[index];
    const feed: Feed = new Feed(feeder(index), this.family);
    for (const group of new Random(this.seed + index).shuffled(this.groups.length)) {
      feed.announce(this.attributes(index, group), this.groups[group]);
    }
    this.feeds[index] = feed.finish();
    return this.feeds[index];
  }

  /** The UPDATEs that a daemon with nothing to work out would send a BGP-4 listener. */
  answer(feeders: number): Uint8Array {
    const feed: Feed = new Feed(DAEMON, this.family);
    for (const [group, nlri] of this.groups.entries()) {
      const best: Attributes = this.best(feeders, group);
      feed.announce({ ...best, asPath: [DAEMON.as, ...best.asPath] }, nlri);
    }
    return feed.finish();
  }

  expect(feeders: number, version: number): Expectation {
    const known: Expectation | undefined = this.expectations.get(`${feeders} ${version}`);
    if (known) return known;
    const fingerprints: Int32Array = new Int32Array(this.index.capacity);
    for (const [group, nlri] of this.groups.entries()) {
      const best: Attributes = this.best(feeders, group);
      const fingerprint: number =
        version === 4 ? fingerprintOf(best) : legacyFingerprint(best, version);
      for (let at = 0; at < nlri.length; at += 1 + Math.ceil(nlri[at] / 8)) {
        if (version === 4 || isNetwork(nlri, at)) {
          fingerprints[this.index.numberOf(nlri, at)] = fingerprint;
        }
      }
    }
    const result: Expectation = expectation(fingerprints);
    this.expectations.set(`${feeders} ${version}`, result);
    return result;
  }

  /** The shortest path, then the lowest ORIGIN, then the lowest identifier: the first feeder. */
  private best(feeders: number, group: number): Attributes {
    const rank = ({ asPath, origin }: Attributes): number =>
      asPath.length * 2 + Number(origin !== "igp");
    let best: Attributes = this.attributes(0, group);
    for (let index = 1; index < feeders; index++) {
      const other: Attributes = this.attributes(index, group);
      if (rank(other) < rank(best)) best = other;
    }
    return best;
  }

  private attributes(index: number, group: number): Attributes {
    const shared: Random = new Random(this.seed * 1_000_003 + group);
    const origin: number =
      shared.next() < 0.3 ? shared.between(131_072, 400_000) : shared.between(24_000, 64_000);
    const random: Random = new Random(shared.between(0, 2 ** 30) + index * 7919);
    const { as, ipv4 } = feeder(index);
    // Each place in the path draws from a range of its own, so that no AS repeats.
    const transit: number[] = Array.from(
      { length: random.pick(HOPS) - 2 },
      (_: unknown, at: number): number => random.between(1 + at * 4000, 4000 + at * 4000),
    );
    const copies: number = random.next() < 0.13 ? random.between(2, 4) : 1;
    const communities: number = random.next() < 0.6 ? random.between(2, 7) : 0;
    return {
      origin: shared.next() < 0.9 ? "igp" : "incomplete",
      asPath: [as, ...transit, ...Array<number>(copies).fill(origin)],
      nextHop: ipv4,
      communities: Array.from(
        { length: communities },
        (_: unknown, at: number): string => `${as}:${at * 1000 + random.between(0, 999)}`,
      ),
    };
  }
}
