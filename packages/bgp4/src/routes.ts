// Routes as UPDATEs, with as many prefixes in each as fit (Appendix F.1).

import {
  type AdvertisementRules,
  decodeAttributes,
  type Family,
  type Link,
  type OctetWriter,
  type PathAttributes,
  type UpdateWriter,
  ValueError,
  type WithheldReason,
} from "@polybgp/core";
import {
  AttributeCode,
  beginMessage,
  endMessage,
  FAMILIES,
  NO_OCTETS,
  nlriSize,
  OPTIONAL,
  writeAttributeHeader,
} from "@polybgp/core/toolkit";
import { type AsWidth, asWidth, type Edition } from "./editions.js";
import { EMPTY_UPDATE_LENGTH, maxLength, TypeCode } from "./header.js";
import { FAMILY_SIZE, writeFamily } from "./multiprotocol.js";
import { Translator } from "./translation.js";

/** The octets before an attribute's value, with a one-octet length. */
const SHORT_HEADER: number = 3;

/** The octets that a multiprotocol attribute's value may take, of `room` for the whole of it. */
function valueRoom(room: number): number {
  return room - SHORT_HEADER > 0xff ? room - SHORT_HEADER - 1 : room - SHORT_HEADER;
}

/** The end of the longest run of prefixes from `start` that fits in `room`. */
function runEnd(prefixes: Uint8Array, start: number, room: number): number {
  if (prefixes.length - start <= room) return prefixes.length;
  let end: number = start;
  while (end + nlriSize(prefixes[end]) - start <= room) end += nlriSize(prefixes[end]);
  return end;
}

function eachFits(prefixes: Uint8Array, room: number): boolean {
  if (room >= nlriSize(128)) return true;
  for (let at = 0; at < prefixes.length; at += nlriSize(prefixes[at])) {
    if (nlriSize(prefixes[at]) > room) return false;
  }
  return true;
}

export class Bgp4Writer implements UpdateWriter {
  readonly key: string;
  readonly rules: AdvertisementRules;
  private readonly extensions: boolean;
  private readonly external: boolean;
  private readonly families: readonly Family[];
  /** The octets of a message that are left for routes and attributes. */
  private readonly room: number;
  private readonly translator: Translator;

  constructor(edition: Edition, link: Link) {
    const { families = ["ipv4"], localAs, remoteAs, addPath } = link;
    if (addPath?.length) throw new ValueError("routes cannot be written with ADD-PATH");
    const width: AsWidth = asWidth(edition, link);
    this.rules = edition.rules;
    this.extensions = edition.extensions;
    this.external = localAs !== remoteAs;
    this.families = FAMILIES.filter(
      (family: Family): boolean =>
        families.includes(family) && (edition.extensions || family === "ipv4"),
    );
    this.room = maxLength(edition, link) - EMPTY_UPDATE_LENGTH;
    this.translator = new Translator(width, this.external);
    const side: string = this.external ? "external" : "internal";
    // The two older editions write the same UPDATEs.
    const text: string = edition.extensions ? "rfc4271" : "rfc1771";
    this.key = [text, side, `as${width}`, this.room, ...this.families].join(" ");
  }

  refuse(family: Family): WithheldReason | undefined {
    return this.families.includes(family) ? undefined : "family";
  }

  announce(
    out: OctetWriter,
    family: Family,
    attributes: Uint8Array,
    prefixes: Uint8Array,
  ): WithheldReason | undefined {
    if (this.refuse(family)) return "family";
    const list: Uint8Array = this.translator.translate(family, attributes);
    const { nextHopStart, nextHopLength } = this.translator;
    if (family === "ipv4") {
      return nextHopLength === 4 ? this.announceIpv4(out, list, prefixes) : "next-hop";
    }
    if (nextHopLength < 16) return "next-hop";
    // Beside the next hop stand its length and the reserved octet.
    const fixed: number = FAMILY_SIZE + nextHopLength + 2;
    const room: number = valueRoom(this.room - list.length) - fixed;
    if (!eachFits(prefixes, room)) return "too-large";
    for (let from = 0, to: number; from < prefixes.length; from = to) {
      to = runEnd(prefixes, from, room);
      const start: number = this.begin(out, AttributeCode.MP_REACH_NLRI, family, fixed + to - from);
      out.uint8(nextHopLength).octets(attributes, nextHopStart, nextHopStart + nextHopLength);
      out.uint8(0).octets(prefixes, from, to).octets(list);
      this.finish(out, start);
    }
    return undefined;
  }

  withdraw(out: OctetWriter, family: Family, prefixes: Uint8Array): void {
    if (this.refuse(family)) return;
    const room: number = family === "ipv4" ? this.room : valueRoom(this.room) - FAMILY_SIZE;
    for (let from = 0, to: number; from < prefixes.length; from = to) {
      to = runEnd(prefixes, from, room);
      this.writeWithdrawal(out, family, prefixes, from, to);
    }
  }

  /** RFC 4724 §2: the marker is a withdrawal of nothing. */
  endOfRib(out: OctetWriter, family: Family): void {
    if (this.extensions && !this.refuse(family)) this.writeWithdrawal(out, family, NO_OCTETS, 0, 0);
  }

  readBack(_family: Family, attributes: Uint8Array): PathAttributes {
    // AS4_PATH and MP_REACH_NLRI lose nothing, so the set is translated without them.
    return decodeAttributes(new Translator(4, this.external).translate("ipv4", attributes));
  }

  private announceIpv4(
    out: OctetWriter,
    list: Uint8Array,
    prefixes: Uint8Array,
  ): WithheldReason | undefined {
    const room: number = this.room - list.length;
    if (!eachFits(prefixes, room)) return "too-large";
    for (let from = 0, to: number; from < prefixes.length; from = to) {
      to = runEnd(prefixes, from, room);
      const start: number = beginMessage(out, TypeCode.UPDATE);
      out.uint16(0).uint16(list.length).octets(list).octets(prefixes, from, to);
      endMessage(out, start);
    }
    return undefined;
  }

  private writeWithdrawal(
    out: OctetWriter,
    family: Family,
    prefixes: Uint8Array,
    from: number,
    to: number,
  ): void {
    const length: number = to - from;
    if (family === "ipv4") {
      const start: number = beginMessage(out, TypeCode.UPDATE);
      endMessage(out.uint16(length).octets(prefixes, from, to).uint16(0), start);
      return;
    }
    const start: number = this.begin(
      out,
      AttributeCode.MP_UNREACH_NLRI,
      family,
      FAMILY_SIZE + length,
    );
    this.finish(out.octets(prefixes, from, to), start);
  }

  /** Starts an UPDATE with a multiprotocol attribute, which RFC 7606 §5.1 puts first. */
  private begin(out: OctetWriter, code: number, family: Family, length: number): number {
    const start: number = beginMessage(out, TypeCode.UPDATE);
    writeFamily(writeAttributeHeader(out.uint32(0), OPTIONAL, code, length), family);
    return start;
  }

  /** Completes such an UPDATE, in which the attributes run to the end. */
  private finish(out: OctetWriter, start: number): void {
    const attributesStart: number = start + EMPTY_UPDATE_LENGTH;
    out.setUint16(attributesStart - 2, out.length - attributesStart);
    endMessage(out, start);
  }
}
