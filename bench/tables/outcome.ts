// What a correct daemon makes of a generated table, worked out with none of its code.

import { DAEMON, feeder } from "../rig/addresses.js";
import type { PrefixIndex } from "./prefix-index.js";
import {
  type Attributes,
  countRoutes,
  type Expectation,
  fingerprintOf,
  type Judge,
  type Model,
  withAs,
} from "./table.js";

/** The routes that the feeders offer. */
interface Offers {
  readonly index: PrefixIndex;
  offers(feeder: number): Iterable<[Attributes, Uint8Array]>;
}

const ACCEPT: Judge = (): number => 0;

/** The shortest path wins, then the lowest ORIGIN, then the lowest identifier: the first feeder. */
const rank = ({ asPath, origin }: Attributes): number =>
  asPath.length * 2 + Number(origin !== "igp");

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

/** The best route to each prefix, and what each listener is sent of them. */
export class Outcome {
  readonly feeders: number;
  readonly model: Model | undefined;
  /** By the prefix's number. */
  readonly best: (Attributes | undefined)[];
  private readonly added: Int32Array;
  private readonly networks: Uint8Array;
  private readonly byVersion: Map<number, Int32Array> = new Map();
  private readonly known: Map<string, Expectation> = new Map();

  constructor(table: Offers, feeders: number, model: Model | undefined) {
    const { index } = table;
    this.feeders = feeders;
    this.model = model;
    this.best = Array<Attributes | undefined>(index.size).fill(undefined);
    this.added = new Int32Array(index.size);
    this.networks = new Uint8Array(index.size);
    for (let from = 0; from < feeders; from++) {
      for (const [attributes, nlri] of table.offers(from)) {
        const judge: Judge | undefined = model ? model.judge(attributes) : ACCEPT;
        for (let at = 0; judge && at < nlri.length; at += 1 + Math.ceil(nlri[at] / 8)) {
          const prefix: number = index.numberOf(nlri, at);
          const [added, best] = [judge(nlri, at), this.best[prefix]];
          if (added === undefined || (best && rank(best) <= rank(attributes))) continue;
          this.best[prefix] = attributes;
          this.added[prefix] = added;
          this.networks[prefix] = Number(isNetwork(nlri, at));
        }
      }
    }
  }

  expect(version: number, listener: number): Expectation {
    const key: string = `${version} ${this.model?.hides && listener}`;
    let expected: Expectation | undefined = this.known.get(key);
    if (!expected) {
      const fingerprints: Int32Array = this.fingerprints(version);
      const hidden: Int32Array = this.hiddenFrom(listener);
      expected = { fingerprints, hidden, routes: countRoutes(fingerprints) - hidden.length };
      this.known.set(key, expected);
    }
    return expected;
  }

  private fingerprints(version: number): Int32Array {
    const known: Int32Array | undefined = this.byVersion.get(version);
    if (known) return known;
    const fingerprints: Int32Array = new Int32Array(this.best.length);
    let plain = 0;
    for (const [prefix, best] of this.best.entries()) {
      if (!best) continue;
      if (best !== this.best[prefix - 1]) {
        plain =
          version === 4
            ? fingerprintOf(best, this.model?.transparent)
            : legacyFingerprint(best, version);
      }
      if (version === 4) fingerprints[prefix] = plain + (this.added[prefix] << 1);
      else if (this.networks[prefix]) fingerprints[prefix] = plain;
    }
    this.byVersion.set(version, fingerprints);
    return fingerprints;
  }

  private hiddenFrom(listener: number): Int32Array {
    const { hides, transparent } = this.model ?? {};
    const own: number | undefined = transparent ? feeder(listener).as : undefined;
    const hidden: number[] = [];
    let isHidden = false;
    for (let prefix = 0; hides && prefix < this.best.length; prefix++) {
      const best: Attributes | undefined = this.best[prefix];
      if (best && best !== this.best[prefix - 1]) {
        const isControlled: boolean = best.communities[0]?.startsWith("0:");
        isHidden = best.asPath[0] === own || (isControlled && hides(best, listener));
      }
      if (best && isHidden) hidden.push(prefix);
    }
    return Int32Array.from(hidden);
  }
}
