import { ValueError } from "@polybgp/core";
import {
  AttributeCode,
  parseCommunity,
  parseIpv4,
  toHex,
  uint16At,
  uint32At,
} from "@polybgp/core/toolkit";
import { mix } from "../../store/hash-index.js";
import { Shared } from "../shared.js";
import { type AnyItems, keyOf, readItems } from "./items.js";
import { PEER_AS } from "./named-set.js";
import { type Bounds, MAX_UINT32 } from "./number-ranges.js";

/** The attribute that holds communities of one size. */
export interface CommunityKind {
  readonly code: number;
  readonly size: number;
}

/** The three kinds of community, by ascending attribute code. */
export const COMMUNITY_KINDS: readonly CommunityKind[] = [
  { code: AttributeCode.COMMUNITIES, size: 4 },
  { code: AttributeCode.EXTENDED_COMMUNITIES, size: 8 },
  { code: AttributeCode.LARGE_COMMUNITY, size: 12 },
];

/** The size of a community, and the bounds of each of its three parts. */
interface Pattern {
  readonly size: number;
  readonly parts: readonly Bounds[];
}

const MAX_UINT16 = 0xffff;
const PATTERN: RegExp = /^(r[to]:)?((?:[\d.]+|\d+-\d+|\*)(?::(?:\d+|\d+-\d+|\*)){1,2})$/i;
/** Up to this many patterns are tried in turn. */
const FEW = 6;

const shared: Shared<CommunityPatterns> = new Shared();
const parts: Uint32Array = new Uint32Array(3);

/** Puts a community into `parts`. The first part of an extended one is its type and subtype. */
function takeApart(octets: Uint8Array, at: number, size: number): void {
  if (size === 12) {
    for (let part = 0; part < 3; part++) parts[part] = uint32At(octets, at + part * 4);
    return;
  }
  parts[0] = uint16At(octets, at);
  parts[1] = uint16At(octets, at + 2);
  parts[2] = size === 4 ? 0 : uint32At(octets, at + 4);
  // RFC 4360 §3.2 and RFC 5668: these two types have four octets first, and then two.
  if (size === 8 && (octets[at] === 1 || octets[at] === 2)) {
    parts[1] = uint32At(octets, at + 2);
    parts[2] = uint16At(octets, at + 6);
  }
}

function exactly(value: number): Bounds {
  return [value, value];
}

function boundsOf(part: string, most: number, whole: string): Bounds {
  if (part === "*") return [0, most];
  if (part.includes(".")) return exactly(parseIpv4(part));
  const [low, high = low] = part.split("-").map(Number);
  if (low <= high && high <= most) return [low, high];
  const cause: string = low > high ? "a range must ascend" : `a part can be at most ${most}`;
  throw new ValueError(`${JSON.stringify(whole)} is not a community: ${cause}`);
}

function patternsOf(text: string): Pattern[] {
  const found: RegExpExecArray | null = /[*-]/.test(text) ? PATTERN.exec(text) : null;
  const texts: string[] = found?.[2].split(":") ?? [];
  if (!found || (found[1] ? texts.length !== 2 : text.includes("."))) {
    const community: Uint8Array = parseCommunity(text);
    takeApart(community, 0, community.length);
    return [{ size: community.length, parts: [...parts].map(exactly) }];
  }
  const isStandard: boolean = !found[1] && texts.length === 2;
  const bounds: Bounds[] = texts.map(
    (part: string): Bounds => boundsOf(part, isStandard ? MAX_UINT16 : MAX_UINT32, text),
  );
  if (isStandard) return [{ size: 4, parts: [...bounds, exactly(0)] }];
  if (!found[1]) return [{ size: 12, parts: bounds }];
  const subtype: number = parseCommunity(`${found[1]}0:0`)[1];
  const types: number[] = texts[0] === "*" ? [0, 1, 2] : texts[0].includes(".") ? [1] : [0, 2];
  return types.map(
    (type: number): Pattern => ({ size: 8, parts: [exactly((type << 8) | subtype), ...bounds] }),
  );
}

/** Reads an item with the peer's AS in it. Nothing if there is no such AS, or it does not fit. */
function forPeer<T>(text: string, as: number | undefined, read: (text: string) => T): T[] {
  const sample: T = read(text.replaceAll(PEER_AS, "0"));
  if (!text.includes(PEER_AS)) return [sample];
  try {
    return as === undefined ? [] : [read(text.replaceAll(PEER_AS, `${as}`))];
  } catch (error: unknown) {
    if (error instanceof ValueError) return [];
    throw error;
  }
}

/** Whether an item has `$peer-as` in a part that is too small for this AS. */
export function overflows(text: string, peerAs: number): boolean {
  return forPeer(text, peerAs, patternsOf).length === 0;
}

/** The octets of communities to put on a route, each once. Throws a `ValueError`. */
export function readCommunities(items: AnyItems, peerAs: number | undefined): Uint8Array[] {
  const found: Map<string, Uint8Array> = new Map();
  readItems(items, (text: string): void => {
    if (/\*|\d-\d/.test(text)) {
      throw new ValueError(`${text} stands for many communities, so it cannot be put on a route`);
    }
    for (const octets of forPeer(text, peerAs, parseCommunity)) found.set(toHex(octets), octets);
  });
  return [...found.values()];
}

/** Patterns of one size, end to end: the lowest and the highest value of each part. */
type Shelf = number[];

function anyFits(shelf: Shelf): boolean {
  for (let at = 0; at < shelf.length; at += 6) {
    if (parts[0] < shelf[at] || parts[0] > shelf[at + 1]) continue;
    if (parts[1] < shelf[at + 2] || parts[1] > shelf[at + 3]) continue;
    if (parts[2] >= shelf[at + 4] && parts[2] <= shelf[at + 5]) return true;
  }
  return false;
}

/** The patterns of one size. A long list is filed by the exact parts that each starts with. */
class Shelves {
  private readonly size: number;
  private readonly unfiled: Shelf = [];
  private readonly filed: Map<number, Shelf> | undefined;
  /** 1 for each last octet that a community can have if it fits, which rules most out at once. */
  private readonly endings: Uint8Array = new Uint8Array(256);

  constructor(size: number, patterns: readonly Pattern[]) {
    this.size = size;
    this.filed = patterns.length > FEW ? new Map() : undefined;
    for (const pattern of patterns) {
      this.shelfFor(pattern).push(...pattern.parts.flat());
      const [low, high] = pattern.parts[size === 4 ? 1 : 2];
      for (let last: number = Math.min(high, low + 0xff); last >= low; last--) {
        this.endings[last & 0xff] = 1;
      }
    }
  }

  includes(octets: Uint8Array, at: number): boolean {
    return this.endings[octets[at + this.size - 1]] === 1 && this.search(octets, at);
  }

  private search(octets: Uint8Array, at: number): boolean {
    takeApart(octets, at, this.size);
    if (anyFits(this.unfiled)) return true;
    for (let part = 0, hash = 0; part < 3 && this.filed; part++) {
      hash = mix(hash + part, parts[part]) >> 2;
      const shelf: Shelf | undefined = this.filed.get(hash);
      if (shelf && anyFits(shelf)) return true;
    }
    return false;
  }

  private shelfFor(pattern: Pattern): Shelf {
    let hash: number | undefined;
    for (const [part, [low, high]] of pattern.parts.entries()) {
      if (low !== high) break;
      hash = mix((hash ?? 0) + part, low) >> 2;
    }
    if (hash === undefined || !this.filed) return this.unfiled;
    const shelf: Shelf = this.filed.get(hash) ?? [];
    this.filed.set(hash, shelf);
    return shelf;
  }
}

/** Communities in which any part may be a range. */
export class CommunityPatterns {
  /** For each of `COMMUNITY_KINDS` that some pattern is of. */
  private readonly kinds: readonly (Shelves | undefined)[];

  /** Throws a `ValueError`. */
  static of(items: AnyItems, peerAs: number | undefined): CommunityPatterns {
    return shared.get(keyOf(items, peerAs), (): CommunityPatterns => {
      const all: Pattern[] = [];
      readItems(items, (text: string): void => {
        all.push(...forPeer(text, peerAs, patternsOf).flat());
      });
      return new CommunityPatterns(all);
    });
  }

  private constructor(patterns: readonly Pattern[]) {
    this.kinds = [4, 8, 12].map((size: number): Shelves | undefined => {
      const ofSize: Pattern[] = patterns.filter((each: Pattern): boolean => each.size === size);
      return ofSize.length > 0 ? new Shelves(size, ofSize) : undefined;
    });
  }

  hasSize(size: number): boolean {
    return this.kinds[(size >> 2) - 1] !== undefined;
  }

  /** Whether any of the communities of one size that lie between two offsets fits a pattern. */
  includesAny(octets: Uint8Array, start: number, end: number, size: number): boolean {
    const shelves: Shelves | undefined = this.kinds[(size >> 2) - 1];
    for (let at: number = start; shelves !== undefined && at < end; at += size) {
      if (shelves.includes(octets, at)) return true;
    }
    return false;
  }
}
