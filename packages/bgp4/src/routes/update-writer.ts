// Routes as UPDATEs, with as many prefixes in each as fit (Appendix F.1).

import {
  type AdvertisementRules,
  decodeAttributes,
  type Family,
  type FlowWriter,
  type Link,
  OctetWriter,
  type PathAttributes,
  type UpdateWriter,
  type WithheldReason,
} from "@polybgp/core";
import {
  AttributeCode,
  beginMessage,
  endMessage,
  FAMILIES,
  NO_OCTETS,
  nlriSize,
} from "@polybgp/core/toolkit";
import { type AsWidth, asWidth, type Edition } from "../edition.js";
import { EMPTY_UPDATE_LENGTH, maxLength, TypeCode } from "../messages/header.js";
import { joinPathIds, PATH_ID_SIZE } from "../messages/nlri.js";
import { Bgp4FlowWriter } from "./flow-writer.js";
import { beginUpdate, endUpdate, roomWithin } from "./multiprotocol-update.js";
import { Translator } from "./translation.js";

const { MP_REACH_NLRI, MP_UNREACH_NLRI } = AttributeCode;

/** The end of the longest run from `start` that fits in `room`. Each prefix follows `idSize` octets. */
function runEnd(nlri: Uint8Array, idSize: number, start: number, room: number): number {
  if (nlri.length - start <= room) return nlri.length;
  for (let end: number = start; ; ) {
    const next: number = end + idSize + nlriSize(nlri[end + idSize]);
    if (next - start > room) return end;
    end = next;
  }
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
  readonly addPath: readonly Family[] | undefined;
  readonly extendedNextHop: boolean;
  readonly flows: FlowWriter | undefined;
  readonly transparent: () => UpdateWriter;
  private readonly extensions: boolean;
  private readonly dropsNonTransitive: boolean;
  private readonly confederation: boolean;
  private readonly families: readonly Family[];
  /** The octets of a message that are left for routes and attributes. */
  private readonly room: number;
  private readonly translator: Translator;
  private identified: OctetWriter | undefined;

  constructor(edition: Edition, link: Link, isTransparent = false) {
    const { families = ["ipv4"], flowFamilies = [], localAs, remoteAs, addPath = [] } = link;
    const { extensions } = edition;
    const width: AsWidth = asWidth(edition, link);
    this.rules = edition.rules;
    this.extensions = extensions;
    this.confederation = link.confederation === true;
    this.dropsNonTransitive = localAs !== remoteAs && !this.confederation && !isTransparent;
    this.transparent = (): UpdateWriter => new Bgp4Writer(edition, link, true);
    this.families = FAMILIES.filter(
      (family: Family): boolean => families.includes(family) && (extensions || family === "ipv4"),
    );
    this.addPath = extensions && addPath.length > 0 ? addPath : undefined;
    this.extendedNextHop = extensions && link.extendedNextHop === true;
    this.room = maxLength(edition, link) - EMPTY_UPDATE_LENGTH;
    this.translator = new Translator(width, this.dropsNonTransitive, this.confederation);
    this.flows =
      extensions && flowFamilies.length > 0
        ? new Bgp4FlowWriter(flowFamilies, this.room, this.translator)
        : undefined;
    this.key = [
      // The two older editions write the same UPDATEs.
      extensions ? "rfc4271" : "rfc1771",
      localAs === remoteAs ? "internal" : "external",
      `as${width}`,
      this.room,
      ...this.families,
      ...(this.addPath ? ["add-path", ...this.addPath] : []),
      ...(this.extendedNextHop ? ["extended-next-hop"] : []),
      ...(this.confederation ? ["confederation"] : []),
      ...(isTransparent ? ["transparent"] : []),
    ].join(" ");
  }

  refuse(family: Family): WithheldReason | undefined {
    return this.families.includes(family) ? undefined : "family";
  }

  announce(
    out: OctetWriter,
    family: Family,
    attributes: Uint8Array,
    prefixes: Uint8Array,
    pathIds?: ArrayLike<number>,
  ): WithheldReason | undefined {
    if (this.refuse(family)) return "family";
    const isIpv4: boolean = family === "ipv4";
    const list: Uint8Array = this.translator.translate(isIpv4 ? "if-ipv4" : "dropped", attributes);
    const { nextHopStart, nextHopLength } = this.translator;
    const plain: boolean = isIpv4 && nextHopLength === 4;
    if (!plain && (nextHopLength < 16 || (isIpv4 && !this.extendedNextHop))) return "next-hop";
    // Beside a next hop in MP_REACH_NLRI stand its length and the reserved octet.
    const fixed: number = nextHopLength + 2;
    const room: number = plain
      ? this.room - list.length
      : roomWithin(this.room - list.length) - fixed;
    const idSize: number = this.idSize(family);
    if (!eachFits(prefixes, room - idSize)) return "too-large";
    const nlri: Uint8Array = idSize > 0 ? this.identify(prefixes, pathIds) : prefixes;
    for (let from = 0, to: number; from < nlri.length; from = to) {
      to = runEnd(nlri, idSize, from, room);
      if (plain) {
        const start: number = beginMessage(out, TypeCode.UPDATE);
        endMessage(out.uint16(0).uint16(list.length).octets(list).octets(nlri, from, to), start);
      } else {
        const start: number = beginUpdate(out, MP_REACH_NLRI, family, fixed + to - from);
        out.uint8(nextHopLength).octets(attributes, nextHopStart, nextHopStart + nextHopLength);
        endUpdate(out.uint8(0).octets(nlri, from, to).octets(list), start);
      }
    }
    return undefined;
  }

  withdraw(
    out: OctetWriter,
    family: Family,
    prefixes: Uint8Array,
    pathIds?: ArrayLike<number>,
  ): void {
    if (this.refuse(family)) return;
    const room: number = family === "ipv4" ? this.room : roomWithin(this.room);
    const idSize: number = this.idSize(family);
    const nlri: Uint8Array = idSize > 0 ? this.identify(prefixes, pathIds) : prefixes;
    for (let from = 0, to: number; from < nlri.length; from = to) {
      to = runEnd(nlri, idSize, from, room);
      this.writeWithdrawal(out, family, nlri, from, to);
    }
  }

  /** RFC 4724 §2: the marker is a withdrawal of nothing. */
  endOfRib(out: OctetWriter, family: Family): void {
    if (this.extensions && !this.refuse(family)) this.writeWithdrawal(out, family, NO_OCTETS, 0, 0);
  }

  readBack(_family: Family, attributes: Uint8Array): PathAttributes {
    // AS4_PATH and MP_REACH_NLRI lose nothing, so the set is translated without them.
    const translator: Translator = new Translator(4, this.dropsNonTransitive, this.confederation);
    return decodeAttributes(translator.translate("kept", attributes));
  }

  private idSize(family: Family): number {
    return this.addPath?.includes(family) ? PATH_ID_SIZE : 0;
  }

  /** Prefixes with their path identifiers, good until the next call. */
  private identify(prefixes: Uint8Array, pathIds: ArrayLike<number> | undefined): Uint8Array {
    this.identified ??= new OctetWriter();
    return joinPathIds(this.identified.reset(), prefixes, pathIds).view();
  }

  private writeWithdrawal(
    out: OctetWriter,
    family: Family,
    nlri: Uint8Array,
    from: number,
    to: number,
  ): void {
    if (family === "ipv4") {
      const start: number = beginMessage(out, TypeCode.UPDATE);
      endMessage(
        out
          .uint16(to - from)
          .octets(nlri, from, to)
          .uint16(0),
        start,
      );
    } else {
      const start: number = beginUpdate(out, MP_UNREACH_NLRI, family, to - from);
      endUpdate(out.octets(nlri, from, to), start);
    }
  }
}
