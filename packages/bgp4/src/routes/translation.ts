// Canonical attributes as one link takes them.

import { OctetWriter } from "@polybgp/core";
import {
  AS_CONFED_SEQUENCE,
  AS_TRANS,
  AttributeCode,
  AttributeCursor,
  confedEnd,
  NO_OCTETS,
  NON_TRANSITIVE,
  OPTIONAL,
  TRANSITIVE,
  transitiveCommunities,
  uint16At,
  writeAttributeHeader,
} from "@polybgp/core/toolkit";
import { convertPath } from "../attributes/four-octet.js";
import type { AsWidth } from "../edition.js";

const { BGP1_PATH, AS_PATH, NEXT_HOP, AGGREGATOR, EXTENDED_COMMUNITIES, AS4_PATH, AS4_AGGREGATOR } =
  AttributeCode;

const EXTENDED_SIZE: number = 8;

function hasNonTransitive({ octets, valueStart, end }: AttributeCursor): boolean {
  for (let at: number = valueStart; at < end; at += EXTENDED_SIZE) {
    if (octets[at] & NON_TRANSITIVE) return true;
  }
  return false;
}

/** Translates one attribute set after another. What it gives is good until the next. */
export class Translator {
  /** Where the value of the last set's NEXT_HOP lies in that set. */
  nextHopStart = 0;
  nextHopLength = 0;
  private readonly width: AsWidth;
  /** The peer is outside our AS and our confederation, and we are not its route server. */
  private readonly dropsNonTransitive: boolean;
  private readonly confederation: boolean;
  private readonly cursor: AttributeCursor = new AttributeCursor();
  private readonly out: OctetWriter = new OctetWriter();
  private readonly path: OctetWriter = new OctetWriter();
  /** AS4_PATH and AS4_AGGREGATOR, waiting for their place among the ascending codes. */
  private readonly as4: OctetWriter = new OctetWriter();

  constructor(width: AsWidth, dropsNonTransitive: boolean, confederation: boolean) {
    this.width = width;
    this.dropsNonTransitive = dropsNonTransitive;
    this.confederation = confederation;
  }

  /** The list to send. NEXT_HOP is left out where MP_REACH_NLRI takes its place. */
  translate(nextHop: "kept" | "if-ipv4" | "dropped", attributes: Uint8Array): Uint8Array {
    const unchanged: boolean = this.survey(attributes);
    const keepsNextHop: boolean =
      nextHop === "if-ipv4" ? this.nextHopLength === 4 : nextHop === "kept";
    if (unchanged && keepsNextHop) return attributes;
    const { cursor, out, as4 } = this;
    out.reset();
    for (cursor.over(attributes); cursor.next(); ) {
      const { code } = cursor;
      if (code > AS4_AGGREGATOR && as4.length > 0) this.placeAs4();
      if (code === BGP1_PATH || (code === NEXT_HOP && !keepsNextHop)) continue;
      if (code === AS_PATH && this.width === 2) this.narrowPath(cursor);
      else if (this.hidesMembers(cursor)) this.dropMembers(cursor);
      else if (code === AGGREGATOR && this.width === 2) this.narrowAggregator(cursor);
      else if (this.staysInside(cursor)) this.keepTransitive(cursor);
      else out.octets(attributes, cursor.start, cursor.end);
    }
    if (as4.length > 0) this.placeAs4();
    return out.view();
  }

  /** Finds the next hop, and says whether the set can go out unchanged. */
  private survey(attributes: Uint8Array): boolean {
    const { cursor } = this;
    let unchanged: boolean = this.width === 4;
    this.nextHopLength = 0;
    for (cursor.over(attributes); cursor.next(); ) {
      if (cursor.code === BGP1_PATH || this.staysInside(cursor) || this.hidesMembers(cursor))
        unchanged = false;
      if (cursor.code !== NEXT_HOP) continue;
      this.nextHopStart = cursor.valueStart;
      this.nextHopLength = cursor.length;
    }
    cursor.over(NO_OCTETS);
    return unchanged;
  }

  private staysInside(cursor: AttributeCursor): boolean {
    return (
      cursor.code === EXTENDED_COMMUNITIES && this.dropsNonTransitive && hasNonTransitive(cursor)
    );
  }

  /** RFC 5065 §5: confederation segments go to no peer outside. */
  private hidesMembers({ code, octets, valueStart, end }: AttributeCursor): boolean {
    return (
      code === AS_PATH &&
      valueStart < end &&
      octets[valueStart] >= AS_CONFED_SEQUENCE &&
      !this.confederation
    );
  }

  private dropMembers({ octets, valueStart, end }: AttributeCursor): void {
    const start: number = confedEnd(octets, valueStart, end);
    writeAttributeHeader(this.out, TRANSITIVE, AS_PATH, end - start).octets(octets, start, end);
  }

  private keepTransitive(cursor: AttributeCursor): void {
    const kept: Uint8Array = transitiveCommunities(cursor.value());
    if (kept.length === 0) return;
    writeAttributeHeader(this.out, cursor.flags, cursor.code, kept.length).octets(kept);
  }

  private narrowPath(cursor: AttributeCursor): void {
    const { octets, valueStart, end } = cursor;
    const path: OctetWriter = this.path.reset();
    // RFC 6793 §4.2.2 keeps confederation segments out of AS4_PATH.
    const start: number = confedEnd(octets, valueStart, end);
    if (this.confederation) convertPath(path, octets, valueStart, start, 4);
    if (convertPath(path, octets, start, end, 4)) this.holdAs4(AS4_PATH, octets, start, end);
    writeAttributeHeader(this.out, TRANSITIVE, AS_PATH, path.length).octets(path.view());
  }

  private narrowAggregator(cursor: AttributeCursor): void {
    const { octets, flags, valueStart, end } = cursor;
    const wide: boolean = uint16At(octets, valueStart) !== 0;
    if (wide) this.holdAs4(AS4_AGGREGATOR, octets, valueStart, end);
    writeAttributeHeader(this.out, flags, AGGREGATOR, 6)
      .uint16(wide ? AS_TRANS : uint16At(octets, valueStart + 2))
      .octets(octets, valueStart + 4, end);
  }

  private holdAs4(code: number, octets: Uint8Array, start: number, end: number): void {
    writeAttributeHeader(this.as4, OPTIONAL | TRANSITIVE, code, end - start).octets(
      octets,
      start,
      end,
    );
  }

  private placeAs4(): void {
    this.out.octets(this.as4.view());
    this.as4.reset();
  }
}
