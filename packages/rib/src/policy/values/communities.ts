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
import { type AnyItems, keyOf, PEER_AS, readItems } from "./items.js";
import { type Bounds, MAX_UINT32 } from "./number-ranges.js";

/** The three kinds of community, by ascending attribute code. */
export const COMMUNITY_KINDS: readonly { readonly code: number; readonly size: number }[] = [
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

function anyFits(patterns: readonly Pattern[], size: number): boolean {
  for (const pattern of patterns) {
    let part: number = pattern.size === size ? 0 : 4;
    for (; part < 3; part++) {
      const bounds: Bounds = pattern.parts[part];
      if (parts[part] < bounds[0] || parts[part] > bounds[1]) break;
    }
    if (part === 3) return true;
  }
  return false;
}

/** Communities in which any part may be a range. A long list is filed by its exact first parts. */
export class CommunityPatterns {
  /** A bit for each size that some pattern has. */
  private sizes = 0;
  private readonly unfiled: Pattern[] = [];
  private readonly filed: Map<number, Pattern[]> = new Map();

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
    for (const pattern of patterns) {
      this.sizes |= 1 << pattern.size;
      (patterns.length > FEW ? this.shelfFor(pattern) : this.unfiled).push(pattern);
    }
  }

  hasSize(size: number): boolean {
    return (this.sizes & (1 << size)) !== 0;
  }

  /** Whether the community at an offset fits a pattern. */
  includes(octets: Uint8Array, at: number, size: number): boolean {
    takeApart(octets, at, size);
    if (anyFits(this.unfiled, size)) return true;
    for (let part = 0, hash: number = size; part < 3 && this.filed.size > 0; part++) {
      hash = mix(hash, parts[part]) >> 2;
      const shelf: Pattern[] | undefined = this.filed.get(hash);
      if (shelf && anyFits(shelf, size)) return true;
    }
    return false;
  }

  private shelfFor(pattern: Pattern): Pattern[] {
    let hash: number | undefined;
    for (const [low, high] of pattern.parts) {
      if (low !== high) break;
      hash = mix(hash ?? pattern.size, low) >> 2;
    }
    if (hash === undefined) return this.unfiled;
    const shelf: Pattern[] = this.filed.get(hash) ?? [];
    this.filed.set(hash, shelf);
    return shelf;
  }
}
