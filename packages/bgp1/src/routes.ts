// Routes as UPDATEs (§3.4 and §5).

import {
  type AdvertisementRules,
  type Direction,
  encodePrefixes,
  type Family,
  type Link,
  OctetWriter,
  type PathAttributes,
  type UpdateWriter,
  ValueError,
  type WithheldReason,
} from "@polybgp/core";
import {
  AttributeCode,
  AttributeCursor,
  classfulRefusal,
  DIRECTIONS,
  FlatPath,
  HOLD_TIME,
  NO_OCTETS,
  narrowAs,
  networksOnly,
  networksRefusal,
  nlriSize,
  nlriWord,
  OctetReader,
  ORIGINS,
  parseIpv4,
  uint16At,
  uint32At,
} from "@polybgp/core/toolkit";
import { beginMessage, endMessage, HEADER_LENGTH, MAX_LENGTH, TypeCode } from "./header.js";
import type { UpdateBody } from "./messages.js";
import { ENTRY_SIZE, HOP_SIZE, readUpdate, UNREACHABLE } from "./update.js";
import { attributesOf } from "./update-reader.js";

const codeOf = (direction: Direction): number => DIRECTIONS.indexOf(direction) + 1;

const H_LINK: number = codeOf("horizontal");
const EGP_LINK: number = codeOf("egp");
const INCOMPLETE: number = codeOf("incomplete");
const MAX_HOPS: number = 0xff;

export const RULES: AdvertisementRules = {
  unreachableFirst: false,
  pacesWithdrawals: false,
  // §5: the Gateway is replaced with the sender's own address.
  thirdPartyNextHop: "none",
  alwaysNextHopSelf: true,
  reflection: false,
};

const cursor: AttributeCursor = new AttributeCursor();
const path: FlatPath = /* @__PURE__ */ new FlatPath();
/** The Gateway, the AS count and the hops of the route in hand. */
const head: OctetWriter = new OctetWriter();

/** The direction with which an AS was learned over BGP-1; else H_LINK. */
function learnedDirection(learned: Uint8Array, as: number): number {
  for (let at = 2; at < learned.length; at += HOP_SIZE) {
    if (uint16At(learned, at + 1) === as) return learned[at];
  }
  return H_LINK;
}

export class Bgp1Writer implements UpdateWriter {
  readonly key: string;
  readonly rules: AdvertisementRules = RULES;
  readonly refuse: UpdateWriter["refuse"] = classfulRefusal;
  private readonly link: Link;
  private readonly holdTime: number;
  private readonly external: boolean;
  private readonly ourDirection: number;
  /** The head of every withdrawal: GateD takes an empty path for a fatal error. */
  private readonly unreachable: Uint8Array;
  private metric = 0;

  constructor(link: Link, holdTime: number = HOLD_TIME) {
    const { localAs, remoteAs, localAddress, linkType = "horizontal" } = link;
    this.link = link;
    this.holdTime = holdTime;
    this.external = localAs !== remoteAs;
    this.ourDirection = this.external ? codeOf(linkType) : H_LINK;
    this.key = ["rfc1105", localAs, remoteAs, localAddress, linkType, holdTime].join(" ");
    const out: OctetWriter = new OctetWriter().uint32(parseIpv4(localAddress));
    this.unreachable = out.uint8(1).uint8(this.ourDirection).uint16(narrowAs(localAs)).take();
  }

  announce(
    out: OctetWriter,
    family: Family,
    attributes: Uint8Array,
    prefixes: Uint8Array,
  ): WithheldReason | undefined {
    const reason: WithheldReason | undefined =
      networksRefusal(family, prefixes) ?? this.translate(attributes);
    if (!reason) this.writeUpdates(out, head.view(), prefixes, this.metric);
    return reason;
  }

  withdraw(out: OctetWriter, family: Family, prefixes: Uint8Array): void {
    this.writeUpdates(out, this.unreachable, networksOnly(family, prefixes), UNREACHABLE);
  }

  /** There is no such marker before BGP-4. */
  endOfRib(): void {}

  readBack(family: Family, attributes: Uint8Array): PathAttributes {
    const out: OctetWriter = new OctetWriter();
    const reason: WithheldReason | undefined = this.announce(
      out,
      family,
      attributes,
      encodePrefixes(["0.0.0.0/0"]),
    );
    if (reason) throw new ValueError(`these attributes are withheld: ${reason}`);
    const update: UpdateBody = readUpdate(new OctetReader(out.view()).skip(HEADER_LENGTH));
    return attributesOf(update, update.networks[0].metric);
  }

  /** Fills `head` and `metric`. Whatever else the route has is dropped. */
  private translate(attributes: Uint8Array): WithheldReason | undefined {
    let origin = 0;
    let learned: Uint8Array = NO_OCTETS;
    this.metric = 0;
    head.reset();
    for (cursor.over(attributes); cursor.next() && cursor.code <= AttributeCode.MULTI_EXIT_DISC; ) {
      const { code, valueStart, end } = cursor;
      if (code === AttributeCode.BGP1_PATH) learned = cursor.value();
      else if (code === AttributeCode.ORIGIN) origin = attributes[valueStart];
      else if (code === AttributeCode.AS_PATH) path.read(attributes, valueStart, end);
      else if (code === AttributeCode.NEXT_HOP) head.octets(attributes, valueStart, end);
      else this.metric = Math.min(uint32At(attributes, valueStart), UNREACHABLE - 1);
    }
    if (head.length !== 4) return "next-hop";
    if (path.wide > 0) return "four-octet-as";
    if (path.length === 0) return "empty-path";
    // §5: a route that would loop is not sent.
    if (this.external && path.includes(this.link.remoteAs)) return "loop";
    return path.length <= MAX_HOPS && this.writeHops(origin, learned) ? undefined : "too-large";
  }

  /** False if the AS count cannot hold them. */
  private writeHops(origin: number, learned: Uint8Array): boolean {
    const countAt: number = head.length;
    head.uint8(0);
    let direction: number = H_LINK;
    for (let index = 0; index < path.length; index++) {
      const as: number = path.at(index);
      const isLast: boolean = index === path.length - 1;
      direction = learnedDirection(learned, as);
      if (index === 0 && this.external) direction = this.ourDirection;
      else if (isLast && ORIGINS[origin] === "egp") direction = EGP_LINK;
      else if (direction >= EGP_LINK && !(isLast && ORIGINS[origin] === DIRECTIONS[direction - 1]))
        direction = H_LINK;
      head.uint8(direction).uint16(as);
    }
    // An EGP route of our own has no hop to mark, so it goes as INCOMPLETE too.
    const incomplete: boolean = ORIGINS[origin] !== "igp" && direction < EGP_LINK;
    if (incomplete) head.uint8(INCOMPLETE).uint16(0);
    const count: number = path.length + Number(incomplete);
    head.setUint8(countAt, count);
    return count <= MAX_HOPS;
  }

  private writeUpdates(
    out: OctetWriter,
    route: Uint8Array,
    prefixes: Uint8Array,
    metric: number,
  ): void {
    for (let at = 0; at < prefixes.length; ) {
      const start: number = beginMessage(out, TypeCode.UPDATE, this.holdTime);
      const first: number = out.octets(route).uint16(0).length;
      while (at < prefixes.length && out.length - start + ENTRY_SIZE <= MAX_LENGTH) {
        out.uint32(nlriWord(prefixes, at, 0)).uint16(metric);
        at += nlriSize(prefixes[at]);
      }
      out.setUint16(first - 2, (out.length - first) / ENTRY_SIZE);
      endMessage(out, start);
    }
  }
}
