import { ValueError } from "@polybgp/core";
import { Shared } from "../shared.js";
import { type AnyItems, keyOf, readItems } from "./items.js";
import { PEER_AS } from "./named-set.js";

/** The lowest and the highest number of a range. */
export type Bounds = readonly [number, number];

/** The most that four octets hold. */
export const MAX_UINT32 = 0xffffffff;

const shared: Shared<NumberRanges> = new Shared();

function readAs(text: string): number {
  const parts: RegExpExecArray | null = /^(?:as)?(\d+)(?:\.(\d+))?$/i.exec(text);
  if (!parts) return Number.NaN;
  if (parts[2] === undefined) return Number(parts[1]);
  // Asdot (RFC 5396).
  return Number(parts[2]) > 0xffff ? Number.NaN : Number(parts[1]) * 0x10000 + Number(parts[2]);
}

function readWhole(text: string): number {
  return /^\d+$/.test(text) ? Number(text) : Number.NaN;
}

function readBounds(text: string, read: (text: string) => number, wanted: string): Bounds {
  const compared: RegExpExecArray | null = /^(?:ge (\S+) le (\S+)|ge (\S+)|le (\S+))$/i.exec(
    text.trim().replace(/\s+/g, " "),
  );
  const ends: string[] = compared
    ? [compared[1] ?? compared[3] ?? "0", compared[2] ?? compared[4] ?? `${MAX_UINT32}`]
    : text.split("-");
  const [low, high = low] = ends.map((end: string): number => read(end.trim()));
  if (ends.length > 2 || Number.isNaN(low + high)) {
    throw new ValueError(`${JSON.stringify(text)} is not ${wanted}`);
  }
  if (high > MAX_UINT32) throw new ValueError(`${text} is more than ${MAX_UINT32}`);
  if (low > high) throw new ValueError(`in ${text}, the lower number must come first`);
  return [low, high];
}

/** Whole numbers and ranges of them, searched by halving. */
export class NumberRanges {
  private readonly lows: Uint32Array;
  /** The highest number of each range and of those before it. */
  private readonly reaches: Uint32Array;

  /** Such as `701`, `AS701`, `1.10` or `64512-65534`. Throws a `ValueError`. */
  static ofAses(items: AnyItems, peerAs: number | undefined): NumberRanges {
    return shared.get(`as ${keyOf(items, peerAs)}`, (): NumberRanges => {
      const ranges: Bounds[] = [];
      readItems(items, (text: string): void => {
        const wanted = "an AS number, or a range such as 64512-65534";
        if (text !== PEER_AS) ranges.push(readBounds(text, readAs, wanted));
        else if (peerAs !== undefined) ranges.push([peerAs, peerAs]);
      });
      return new NumberRanges(ranges);
    });
  }

  /** Such as `5`, `5-9` or `ge 5 le 9`. Throws a `ValueError`. */
  static ofAmounts(items: AnyItems): NumberRanges {
    const ranges: Bounds[] = [];
    readItems(items, (text: string): void => {
      ranges.push(readBounds(text, readWhole, "a number, or a range such as ge 5 le 9"));
    });
    return new NumberRanges(ranges);
  }

  private constructor(ranges: Bounds[]) {
    ranges.sort((a: Bounds, b: Bounds): number => a[0] - b[0]);
    this.lows = new Uint32Array(ranges.length);
    this.reaches = new Uint32Array(ranges.length);
    for (const [at, [low, high]] of ranges.entries()) {
      this.lows[at] = low;
      this.reaches[at] = at === 0 ? high : Math.max(high, this.reaches[at - 1]);
    }
  }

  includes(value: number): boolean {
    let below = 0;
    for (let above: number = this.lows.length; below < above; ) {
      const middle: number = (below + above) >>> 1;
      if (this.lows[middle] <= value) below = middle + 1;
      else above = middle;
    }
    return below > 0 && value <= this.reaches[below - 1];
  }
}
