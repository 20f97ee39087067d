// Tables with the shape of the Internet's: docs/reference/performance.md gives the figures.

import { type Family, OctetWriter } from "@polybgp/core";
import { DAEMON, feeder, listener } from "../rig/addresses.js";
import { Outcome } from "./outcome.js";
import { PrefixIndex } from "./prefix-index.js";
import { Random } from "./random.js";
import { type Attributes, type Expectation, Feed, type Model, type Table } from "./table.js";

type Shares = readonly (readonly [number, number])[];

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
  /** Each feeder cuts the prefixes into groups of its own. */
  readonly mixed?: boolean;
  /** One group in ten asks not to be sent to one of this many listeners. */
  readonly avoided?: number;
  /** This many clients offer a share each. One group in ten has control communities. */
  readonly clients?: number;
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

/** The edges of the groups of prefixes that share their attributes. */
function cut(random: Random, start: number, end: number): number[] {
  const edges: number[] = [start];
  for (let at: number = start; at < end; edges.push(at)) {
    // Log-normal: half the sets have one prefix, the mean is 6.4 and the 99th percentile 77.
    at = Math.min(end, at + Math.max(1, Math.round(Math.exp(0.4 + 1.69 * random.normal()))));
  }
  return edges;
}

/** Every feeder has paths of its own, and sends its UPDATEs in an order of its own. */
export class GeneratedTable implements Table {
  readonly family: Family;
  readonly index: PrefixIndex;
  private readonly shape: Shape;
  private readonly seed: number;
  /** All prefixes end to end, and where each starts. */
  private readonly prefixes: Uint8Array;
  private readonly starts: Int32Array;
  private readonly feeds: Uint8Array[] = [];
  private readonly outcomes: Outcome[] = [];

  constructor(shape: Shape) {
    const { prefixes, family = "ipv4", seed = 0, consecutive = false } = shape;
    this.shape = shape;
    this.family = family;
    this.seed = seed;
    this.index = new PrefixIndex(prefixes);
    this.starts = new Int32Array(prefixes + 1);
    const random: Random = new Random(seed);
    const out: OctetWriter = new OctetWriter();
    while (this.index.size < prefixes) {
      const count: number = this.index.size;
      const nlri: Uint8Array = Uint8Array.from(
        consecutive ? [24, 1 + (count >> 16), count >> 8, count] : scatteredPrefix(random, family),
      );
      this.index.numberOf(nlri, 0, true);
      if (this.index.size === count) continue;
      out.octets(nlri);
      this.starts[count + 1] = this.starts[count] + nlri.length;
    }
    this.prefixes = out.take();
  }

  /** The numbers of a feeder's first prefix, and of the one after its last. */
  shareOf(index: number): [number, number] {
    const { prefixes, clients } = this.shape;
    if (!clients) return [0, prefixes];
    return [(index * prefixes) / clients, ((index + 1) * prefixes) / clients];
  }

  nlri(start: number, end: number): Uint8Array {
    return this.prefixes.subarray(this.starts[start], this.starts[end]);
  }

  /** A feeder's groups, in the order that it sends them. */
  *offers(index: number): Generator<[Attributes, Uint8Array]> {
    const own: boolean = this.shape.mixed === true || this.shape.clients !== undefined;
    const edges: number[] = cut(
      new Random(-2 - this.seed - (own ? index : 0)),
      ...this.shareOf(index),
    );
    for (const group of new Random(this.seed + index).shuffled(edges.length - 1)) {
      yield [this.attributes(index, edges[group]), this.nlri(edges[group], edges[group + 1])];
    }
  }

  feed(index: number): Uint8Array {
    if (this.feeds[index]) return this.feeds[index];
    const feed: Feed = new Feed(feeder(index), this.family);
    for (const [attributes, nlri] of this.offers(index)) feed.announce(attributes, nlri);
    this.feeds[index] = feed.finish();
    return this.feeds[index];
  }

  /** The UPDATEs that a daemon with nothing to work out would send a BGP-4 listener. */
  answer(feeders: number): Uint8Array {
    const feed: Feed = new Feed(DAEMON, this.family);
    const { best } = this.outcome(feeders, undefined);
    for (let start = 0, end = 1; start < best.length; end++) {
      const attributes: Attributes | undefined = best[start];
      if (end < best.length && best[end] === attributes) continue;
      const asPath: number[] = [DAEMON.as, ...(attributes?.asPath ?? [])];
      if (attributes) feed.announce({ ...attributes, asPath }, this.nlri(start, end));
      start = end;
    }
    return feed.finish();
  }

  expect(feeders: number, version: number, index: number, model?: Model): Expectation {
    return this.outcome(feeders, model).expect(version, index);
  }

  private outcome(feeders: number, model: Model | undefined): Outcome {
    const isIt = (known: Outcome): boolean => known.feeders === feeders && known.model === model;
    if (!this.outcomes.some(isIt)) this.outcomes.push(new Outcome(this, feeders, model));
    return this.outcomes.filter(isIt)[0];
  }

  /** The attributes of the group that begins with a prefix. */
  private attributes(index: number, first: number): Attributes {
    const shared: Random = new Random(this.seed * 1_000_003 + first);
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
    const communities: string[] = Array.from(
      { length: random.next() < 0.6 ? random.between(2, 7) : 0 },
      (_: unknown, at: number): string => `${as}:${at * 1000 + random.between(0, 999)}`,
    );
    const control: string[] = random.next() < 0.1 ? this.control(random) : [];
    return {
      origin: shared.next() < 0.9 ? "igp" : "incomplete",
      asPath: [as, ...transit, ...Array<number>(copies).fill(origin)],
      nextHop: ipv4,
      communities: [...control, ...communities],
    };
  }

  private control(random: Random): string[] {
    const { avoided, clients } = this.shape;
    if (avoided) return [`0:${listener(random.between(0, avoided - 1)).as}`];
    if (!clients) return [];
    const { as } = feeder(random.between(0, clients - 1));
    return random.next() < 0.8 ? [`0:${as}`] : [`0:${DAEMON.as}`, `${DAEMON.as}:${as}`];
  }
}
