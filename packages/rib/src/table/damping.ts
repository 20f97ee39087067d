// Route flap damping (RFC 2439), with the penalties and defaults of RFC 7196.

import { ValueError } from "@polybgp/core";
import type { PrefixId } from "../store/ids.js";
import type { PrefixTable } from "../store/prefix-table.js";
import type { Damping, DampingStatus } from "../types.js";

/** What a flap adds to a route's penalty. */
export const Penalty = { WITHDRAWAL: 1000, ATTRIBUTE_CHANGE: 500 } as const;

/** The most routes of one peer whose flaps are remembered. */
export const MAX_FLAPS = 250_000;

const FLAPS_PER_STEP = 2048;

/** The history of a route that has flapped. */
interface Flap {
  readonly prefix: PrefixId;
  readonly identifier: number;
  /** The penalty as it was at the time `at`. */
  penalty: number;
  at: number;
  suppressed: boolean;
  /** When it is used again, or, if it is not suppressed, forgotten. */
  due: number;
}

/** The time that a RIB was last told, in seconds. */
export interface Time {
  now: number;
}

function withDefaults(damping: Damping): Required<Damping> {
  const { halfLife = 900, reuse = 750, suppress = 6000, maxSuppress = 3600 } = damping;
  return { halfLife, reuse, suppress, maxSuppress };
}

/** RFC 2439 §4.5: the penalty that takes the longest suppression to fall to `reuse`. */
function ceilingOf({ halfLife, reuse, maxSuppress }: Required<Damping>): number {
  return reuse * 2 ** (maxSuppress / halfLife);
}

/** Throws a `ValueError` if these values make no sense together. */
export function checkDamping(damping: Damping): void {
  const values: Required<Damping> = withDefaults(damping);
  const { reuse, suppress } = values;
  for (const [name, value] of Object.entries(values)) {
    if (Number.isFinite(value) && value > 0) continue;
    throw new ValueError(`${name} is ${value}; it must be a number above 0`);
  }
  if (reuse >= suppress) {
    throw new ValueError(`reuse is ${reuse}; it must be below suppress, which is ${suppress}`);
  }
  if (ceilingOf(values) > suppress) return;
  throw new ValueError(
    `no route would ever be suppressed, since the half-life and the longest suppression cap ` +
      `a penalty at ${Math.floor(ceilingOf(values))}, and suppress is ${suppress}`,
  );
}

function keyOf(prefix: PrefixId, identifier: number): number | string {
  return identifier === 0 ? prefix : `${prefix} ${identifier}`;
}

/** The flaps of one peer's routes. It outlasts the peer's connections, as its history must. */
export class Damper {
  /** Hears of a prefix whose route is no longer suppressed. */
  onReuse: ((prefix: PrefixId) => void) | undefined;
  private readonly prefixes: PrefixTable;
  private readonly time: Time;
  private readonly flaps: Map<number | string, Flap> = new Map();
  private values: Required<Damping> | undefined;
  /** No flap is due before this. */
  private nextDue: number = Number.POSITIVE_INFINITY;
  private scan: Iterator<Flap> | undefined;
  private isReconfigured = false;

  constructor(prefixes: PrefixTable, time: Time) {
    this.prefixes = prefixes;
    this.time = time;
  }

  get isOn(): boolean {
    return this.values !== undefined;
  }

  get size(): number {
    return this.flaps.size;
  }

  /** Without settings, every route is used again and all history is forgotten. */
  configure(damping: Damping | undefined): void {
    const values: Required<Damping> | undefined = damping && withDefaults(damping);
    if (JSON.stringify(values) === JSON.stringify(this.values)) return;
    this.values = values;
    this.scan = this.flaps.values();
    this.isReconfigured = true;
  }

  /** Records a flap. False if there is no room to remember another route. */
  penalize(prefix: PrefixId, identifier: number, amount: number): boolean {
    const { values, flaps } = this;
    if (!values) return true;
    let flap: Flap | undefined = flaps.get(keyOf(prefix, identifier));
    if (!flap) {
      if (flaps.size >= MAX_FLAPS) return false;
      flap = { prefix, identifier, penalty: 0, at: this.time.now, suppressed: false, due: 0 };
      flaps.set(keyOf(prefix, identifier), flap);
      this.prefixes.hold(prefix);
    }
    flap.penalty = Math.min(this.penaltyOf(flap, values) + amount, ceilingOf(values));
    flap.at = this.time.now;
    flap.suppressed ||= flap.penalty > values.suppress;
    this.schedule(flap, values);
    return true;
  }

  isSuppressed(prefix: PrefixId, identifier: number): boolean {
    return this.flaps.size > 0 && (this.flaps.get(keyOf(prefix, identifier))?.suppressed ?? false);
  }

  statusOf(prefix: PrefixId, identifier: number): DampingStatus | undefined {
    const flap: Flap | undefined = this.flaps.get(keyOf(prefix, identifier));
    if (!flap || !this.values) return undefined;
    const penalty: number = Math.round(this.penaltyOf(flap, this.values));
    const reuseIn: number = Math.max(0, Math.ceil(flap.due - this.time.now));
    return flap.suppressed ? { penalty, reuseIn } : { penalty };
  }

  /** Deals with some of the flaps that are due. */
  step(): boolean {
    if (!this.scan) {
      if (this.time.now < this.nextDue) return false;
      this.scan = this.flaps.values();
      this.nextDue = Number.POSITIVE_INFINITY;
    }
    for (let left: number = FLAPS_PER_STEP; left > 0 && this.scan; left--) {
      const { done, value: flap } = this.scan.next();
      if (done) [this.scan, this.isReconfigured] = [undefined, false];
      else this.visit(flap);
    }
    return true;
  }

  private visit(flap: Flap): void {
    const { values } = this;
    if (values && this.isReconfigured) this.schedule(flap, values);
    if (values && flap.due > this.time.now) {
      this.nextDue = Math.min(this.nextDue, flap.due);
      return;
    }
    if (flap.suppressed) {
      flap.suppressed = false;
      this.onReuse?.(flap.prefix);
      if (values) {
        this.schedule(flap, values);
        return;
      }
    }
    this.flaps.delete(keyOf(flap.prefix, flap.identifier));
    this.prefixes.letGo(flap.prefix);
  }

  private penaltyOf({ penalty, at }: Flap, { halfLife }: Required<Damping>): number {
    return penalty * 2 ** ((at - this.time.now) / halfLife);
  }

  /** A history is forgotten once its penalty is half of `reuse`. */
  private schedule(flap: Flap, values: Required<Damping>): void {
    const { halfLife, reuse } = values;
    const penalty: number = Math.min(flap.penalty, ceilingOf(values));
    flap.due = flap.at + halfLife * Math.log2(penalty / (flap.suppressed ? reuse : reuse / 2));
    this.nextDue = Math.min(this.nextDue, flap.due);
  }
}
