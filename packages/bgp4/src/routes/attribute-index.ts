import { OctetWriter } from "@polybgp/core";
import {
  AS_TRANS,
  AttributeCode,
  AttributeCursor,
  attributeType,
  EXTENDED_LENGTH,
  NO_OCTETS,
  OPTIONAL,
  PARTIAL,
  TRANSITIVE,
  UNKNOWN_FLAGS,
  uint16At,
  writeAttributeHeader,
} from "@polybgp/core/toolkit";
import { convertPath, mergePaths } from "../attributes/four-octet.js";
import { mayRepeat, withoutRepeats } from "../attributes/large-communities.js";
import { isAs4 } from "../attributes/rules.js";
import type { AsWidth } from "../edition.js";

const { AS_PATH, NEXT_HOP, AGGREGATOR, AS4_PATH, AS4_AGGREGATOR, LARGE_COMMUNITY } = AttributeCode;

const ABSENT: number = 0;
const DROPPED: number = -1;
/** Rebuilt sets are appended to a block of about this size, which saves an allocation for each. */
const BLOCK_SIZE: number = 16384;

/** The flags of an attribute in canonical form, but for Extended Length. */
function canonicalFlags({ flags, code }: AttributeCursor): number {
  const defined: number = attributeType(code)?.flags ?? UNKNOWN_FLAGS;
  // §5: a Partial bit that an earlier AS set stays set.
  return defined === (OPTIONAL | TRANSITIVE) ? defined | (flags & PARTIAL) : defined;
}

/** Where each checked attribute of one UPDATE lies, and the canonical form of them all. */
export class AttributeIndex {
  private readonly width: AsWidth;
  /** By code: the attribute's offset in the message, ABSENT or DROPPED. */
  private readonly offsets: Int32Array = new Int32Array(256);
  private readonly cursor: AttributeCursor = new AttributeCursor();
  private readonly path: OctetWriter = new OctetWriter();
  /** Only ever appended to, since the sets in it are used after later UPDATEs have been read. */
  private block: OctetWriter = new OctetWriter();
  private message: Uint8Array = NO_OCTETS;
  private highest = 0;
  /** Whether the list is canonical as it stands. */
  private intact = true;

  constructor(width: AsWidth) {
    this.width = width;
  }

  /** Starts on another message, or lets go of the last. */
  reset(message: Uint8Array): void {
    for (let code: number = this.highest; code >= 0; code--) this.offsets[code] = ABSENT;
    this.message = message;
    this.cursor.over(NO_OCTETS);
    this.highest = 0;
    this.intact = this.width === 4;
  }

  /** Whether the list had this attribute, kept or not. */
  saw(code: number): boolean {
    return this.offsets[code] !== ABSENT;
  }

  has(code: number): boolean {
    return this.offsets[code] > ABSENT;
  }

  keep(cursor: AttributeCursor): void {
    const { code, flags, start, valueStart, length } = cursor;
    const shortest: boolean = length > 0xff || valueStart - start === 3;
    this.intact &&=
      code > this.highest &&
      shortest &&
      (flags & ~EXTENDED_LENGTH) === canonicalFlags(cursor) &&
      !(code === LARGE_COMMUNITY && mayRepeat(cursor));
    this.note(code, start);
  }

  /** Leaves an attribute out. One of the same code that was kept earlier stays. */
  drop(code: number): void {
    this.intact = false;
    if (!this.saw(code)) this.note(code, DROPPED);
  }

  /** A cursor on a kept attribute, good until the next call. */
  at(code: number): AttributeCursor {
    this.cursor.over(this.message, this.offsets[code]).next();
    return this.cursor;
  }

  /**
   * The canonical form of the list between two offsets, with another next hop if one is given.
   * Gives nothing if the path is too long to be held in four-octet numbers.
   */
  canonical(start: number, end: number, nextHop?: Uint8Array): Uint8Array | undefined {
    if (this.intact && !nextHop) return this.message.subarray(start, end);
    if (this.block.length > BLOCK_SIZE) this.block = new OctetWriter(BLOCK_SIZE + 1024);
    const first: number = this.block.length;
    for (let code = 1; code <= this.highest; code++) {
      if (code === NEXT_HOP && nextHop) this.append(TRANSITIVE, code, nextHop);
      else if (this.has(code) && !isAs4(code) && !this.rebuild(code)) return undefined;
    }
    return this.block.view(first);
  }

  private note(code: number, offset: number): void {
    this.offsets[code] = offset;
    if (code > this.highest) this.highest = code;
  }

  private append(flags: number, code: number, value: Uint8Array): void {
    writeAttributeHeader(this.block, flags, code, value.length).octets(value);
  }

  private rebuild(code: number): boolean {
    if (this.width === 2 && code === AS_PATH) return this.widenPath();
    const cursor: AttributeCursor = this.at(code);
    const { octets, valueStart, end, length } = cursor;
    const flags: number = canonicalFlags(cursor);
    if (this.width === 2 && code === AGGREGATOR) {
      this.widenAggregator(flags);
    } else if (code === LARGE_COMMUNITY && mayRepeat(cursor)) {
      this.append(flags, code, withoutRepeats(cursor.value()));
    } else {
      writeAttributeHeader(this.block, flags, code, length).octets(octets, valueStart, end);
    }
    return true;
  }

  /** RFC 6793 §4.2.3: an old speaker aggregated the route after the AS4 attributes were made. */
  private as4IsStale(): boolean {
    if (!this.has(AGGREGATOR) || !this.has(AS4_AGGREGATOR)) return false;
    return uint16At(this.message, this.at(AGGREGATOR).valueStart) !== AS_TRANS;
  }

  private widenPath(): boolean {
    const path: OctetWriter = this.path.reset();
    if (this.has(AS4_PATH) && !this.as4IsStale()) {
      mergePaths(path, this.at(AS_PATH).value(), this.at(AS4_PATH).value());
    } else {
      const { octets, valueStart, end } = this.at(AS_PATH);
      convertPath(path, octets, valueStart, end, 2);
    }
    if (path.length > 0xffff) return false;
    this.append(TRANSITIVE, AS_PATH, path.view());
    return true;
  }

  private widenAggregator(flags: number): void {
    const wide: boolean = this.has(AS4_AGGREGATOR) && !this.as4IsStale();
    const { octets, valueStart, end } = this.at(wide ? AS4_AGGREGATOR : AGGREGATOR);
    writeAttributeHeader(this.block, flags, AGGREGATOR, 8);
    if (!wide) this.block.uint16(0);
    this.block.octets(octets, valueStart, end);
  }
}
