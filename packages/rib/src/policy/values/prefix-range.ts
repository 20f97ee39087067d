import { ValueError } from "@polybgp/core";
import { familyOf, wordMask } from "@polybgp/core/toolkit";
import { PrefixKey } from "../../store/prefix-key.js";

const RANGE: RegExp = /^\s*([^\s/]+)(?:\/(\d+))?(?:\s+ge\s+(\d+))?(?:\s+le\s+(\d+))?\s*$/i;
const IPV4: RegExp = /^(0|[1-9]\d*)\.(0|[1-9]\d*)\.(0|[1-9]\d*)\.(0|[1-9]\d*)$/;
const IPV6_NETWORK: RegExp = /^(?:[\da-f]{1,4}:){1,7}:$/i;

/** Reads the usual spellings of an address without allocating much. False for any other text. */
function readCommonAddress(text: string, { words }: PrefixKey): boolean {
  words.fill(0);
  const octets: RegExpExecArray | null = IPV4.exec(text);
  if (octets) {
    for (let at = 1; at <= 4; at++) {
      if (Number(octets[at]) > 0xff) return false;
      words[0] = (words[0] << 8) | Number(octets[at]);
    }
    return true;
  }
  if (!IPV6_NETWORK.test(text)) return false;
  const groups: string[] = text.split(":");
  for (let at = 0; groups[at] !== ""; at++) {
    words[at >> 1] |= Number.parseInt(groups[at], 16) << (at & 1 ? 0 : 16);
  }
  return true;
}

function hasHostBits({ words, length, wordCount }: PrefixKey): boolean {
  for (let at = 0; at < wordCount; at++) if (words[at] & ~wordMask(length - at * 32)) return true;
  return false;
}

/** The prefixes within one prefix whose lengths lie in a range. One object can read many. */
export class PrefixRange {
  readonly prefix: PrefixKey = new PrefixKey();
  shortest = 0;
  longest = 0;

  /** Reads `10.0.0.0/8 ge 16 le 24`, or a bare address. Throws a `ValueError`. */
  read(text: string): this {
    const parts: RegExpExecArray | null = RANGE.exec(text);
    if (!parts) {
      throw new ValueError(`${JSON.stringify(text)} is not a range such as 10.0.0.0/8 ge 16 le 24`);
    }
    const { prefix } = this;
    const [, address, length, ge, le] = parts;
    prefix.family = familyOf(address);
    const bits: number = prefix.wordCount * 32;
    prefix.length = Number(length ?? bits);
    if (prefix.length > bits || !readCommonAddress(address, prefix) || hasHostBits(prefix)) {
      // The thorough parser knows the other spellings, and words the errors.
      prefix.words.set(PrefixKey.parse(`${address}/${prefix.length}`).words);
    }
    this.shortest = Number(ge ?? prefix.length);
    this.longest = Number(le ?? (ge ? bits : prefix.length));
    if (prefix.length > this.shortest || this.shortest > this.longest || this.longest > bits) {
      throw new ValueError(`in ${text}, the lengths must ascend from ${prefix.length} to ${bits}`);
    }
    return this;
  }

  /** Whether every prefix of another range is in this one. */
  covers({ prefix, shortest, longest }: PrefixRange): boolean {
    return this.shortest <= shortest && this.longest >= longest && this.prefix.covers(prefix);
  }
}
