import { ValueError } from "@polybgp/core";
import { PrefixKey } from "../store/prefix-key.js";

interface PrefixRange {
  readonly prefix: PrefixKey;
  readonly shortest: number;
  readonly longest: number;
}

function parseRange(text: string): PrefixRange {
  const parts: RegExpExecArray | null = /^(\S+)(?:\s+ge\s+(\d+))?(?:\s+le\s+(\d+))?$/i.exec(
    text.trim(),
  );
  if (!parts) {
    throw new ValueError(`${JSON.stringify(text)} is not a range such as 10.0.0.0/8 ge 16 le 24`);
  }
  const prefix: PrefixKey = PrefixKey.parse(parts[1]);
  const bits: number = prefix.wordCount * 32;
  const shortest: number = Number(parts[2] ?? prefix.length);
  const longest: number = Number(parts[3] ?? (parts[2] ? bits : prefix.length));
  if (prefix.length > shortest || shortest > longest || longest > bits) {
    throw new ValueError(`in ${text}, the lengths must ascend from ${prefix.length} to ${bits}`);
  }
  return { prefix, shortest, longest };
}

/** A list of prefix ranges, indexed by first octet so that a long list stays quick. */
export class PrefixRanges {
  private readonly byFirstOctet: (PrefixRange[] | undefined)[] = Array(256).fill(undefined);
  private shortest = 0xff;
  private longest = 0;

  /** Throws a `ValueError`. */
  constructor(ranges: readonly string[]) {
    for (const range of ranges.map(parseRange)) {
      this.shortest = Math.min(this.shortest, range.shortest);
      this.longest = Math.max(this.longest, range.longest);
      const first: number = range.prefix.address >>> 24;
      const last: number = first | (0xff >> Math.min(8, range.prefix.length));
      for (let octet: number = first; octet <= last; octet++) {
        const listed: PrefixRange[] = this.byFirstOctet[octet] ?? [];
        listed.push(range);
        this.byFirstOctet[octet] = listed;
      }
    }
  }

  includes(key: PrefixKey): boolean {
    if (key.length < this.shortest || key.length > this.longest) return false;
    const ranges: PrefixRange[] | undefined = this.byFirstOctet[key.words[0] >>> 24];
    if (!ranges) return false;
    for (const { prefix, shortest, longest } of ranges) {
      if (key.length >= shortest && key.length <= longest && prefix.covers(key)) return true;
    }
    return false;
  }
}
