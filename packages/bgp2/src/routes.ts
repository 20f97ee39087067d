// Routes as UPDATEs, with as many networks in each as fit (RFC 1267, appendix 5.1).

import {
  type AdvertisementRules,
  decodeAttributes,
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
  AS_SEQUENCE,
  AttributeCode,
  AttributeCursor,
  beginMessage,
  classfulRefusal,
  endMessage,
  FlatPath,
  MAX_SEGMENT,
  NO_OCTETS,
  narrowAs,
  networksOnly,
  networksRefusal,
  nlriSize,
  nlriWord,
  OPTIONAL,
  ORIGINS,
  parseIpv4,
  TRANSITIVE,
  transitiveCommunities,
  uint32At,
  writeAttributeHeader,
} from "@polybgp/core/toolkit";
import { Code } from "./attributes.js";
import { ATTRIBUTES_START, MAX_LENGTH, TypeCode } from "./header.js";
import { readRoutes } from "./update-reader.js";

const NETWORK_SIZE: number = 4;
const MAX_METRIC: number = 0xffff;

const cursor: AttributeCursor = new AttributeCursor();
const path: FlatPath = /* @__PURE__ */ new FlatPath();
const list: OctetWriter = new OctetWriter();

/** RFC 6793 §4.2.2: the true path goes beside one with AS_TRANS, so that loops stay detectable. */
function writeAs4Path(): void {
  const length: number = Math.ceil(path.length / MAX_SEGMENT) * 2 + path.length * 4;
  writeAttributeHeader(list, OPTIONAL | TRANSITIVE, AttributeCode.AS4_PATH, length);
  for (let index = 0; index < path.length; index++) {
    if (index % MAX_SEGMENT === 0) {
      list.uint8(AS_SEQUENCE).uint8(Math.min(MAX_SEGMENT, path.length - index));
    }
    list.uint32(path.at(index));
  }
}

function writePath(): WithheldReason | undefined {
  // §6.3 reads any repeated AS as a loop, so prepending cannot cross, nor can AS_TRANS stand twice.
  path.read(cursor.octets, cursor.valueStart, cursor.end);
  if (path.transitional > 1) return "four-octet-as";
  if (path.length * 2 > MAX_LENGTH) return "too-large";
  writeAttributeHeader(list, TRANSITIVE, Code.AS_PATH, path.length * 2);
  for (let index = 0; index < path.length; index++) list.uint16(narrowAs(path.at(index)));
  return undefined;
}

function writeUpdates(out: OctetWriter, attributes: Uint8Array, prefixes: Uint8Array): void {
  for (let at = 0; at < prefixes.length; ) {
    const start: number = beginMessage(out, TypeCode.UPDATE);
    out.uint16(attributes.length).octets(attributes);
    while (at < prefixes.length && out.length - start + NETWORK_SIZE <= MAX_LENGTH) {
      out.uint32(nlriWord(prefixes, at, 0));
      at += nlriSize(prefixes[at]);
    }
    endMessage(out, start);
  }
}

/** Encodes routes for a peer of BGP-2 or BGP-3, whose UPDATEs are alike. */
export class NetworkWriter implements UpdateWriter {
  readonly key: string;
  readonly rules: AdvertisementRules;
  readonly refuse: UpdateWriter["refuse"] = classfulRefusal;
  private readonly external: boolean;
  /** Whether attributes from later RFCs pass, as optional transitive ones. */
  private readonly passesOptional: boolean;
  /** The attributes of every withdrawal. */
  private readonly unreachable: Uint8Array;

  constructor(rules: AdvertisementRules, link: Link) {
    const { localAs, remoteAs, localAddress, optionalAttributes = true } = link;
    this.passesOptional = optionalAttributes;
    this.external = localAs !== remoteAs;
    // This rule is for internal links alone. Without it, external peers of both versions look alike.
    this.rules = this.external ? { ...rules, alwaysNextHopSelf: false } : rules;
    this.key = `rfc1163 ${localAs} ${this.external ? "external" : "internal"} ${localAddress}${optionalAttributes ? "" : " bare"}`;
    // A withdrawal needs every mandatory attribute. These are the ones that RFC 1267 §5 allows.
    const out: OctetWriter = new OctetWriter();
    writeAttributeHeader(out, TRANSITIVE, Code.ORIGIN, 1).uint8(ORIGINS.indexOf("incomplete"));
    writeAttributeHeader(out, TRANSITIVE, Code.AS_PATH, this.external ? 2 : 0);
    if (this.external) out.uint16(narrowAs(localAs));
    writeAttributeHeader(out, TRANSITIVE, Code.NEXT_HOP, 4).uint32(parseIpv4(localAddress));
    this.unreachable = writeAttributeHeader(out, TRANSITIVE, Code.UNREACHABLE, 0).take();
  }

  announce(
    out: OctetWriter,
    family: Family,
    attributes: Uint8Array,
    prefixes: Uint8Array,
  ): WithheldReason | undefined {
    const reason: WithheldReason | undefined =
      networksRefusal(family, prefixes) ?? this.translate(attributes);
    if (!reason) writeUpdates(out, list.view(), prefixes);
    return reason;
  }

  withdraw(out: OctetWriter, family: Family, prefixes: Uint8Array): void {
    writeUpdates(out, this.unreachable, networksOnly(family, prefixes));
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
    return decodeAttributes(readRoutes(out.view()).changes[0].attributes ?? NO_OCTETS);
  }

  /** Fills `list` with this version's attributes, by ascending code. */
  private translate(attributes: Uint8Array): WithheldReason | undefined {
    list.reset();
    let owesAs4Path = false;
    for (cursor.over(attributes); cursor.next(); ) {
      if (cursor.code === AttributeCode.AS_PATH) {
        const reason: WithheldReason | undefined = writePath();
        if (reason) return reason;
        owesAs4Path = path.wide > 0;
        // With no AS4_PATH, a loop through that AS could not be detected.
        if (owesAs4Path && !this.passesOptional) return "four-octet-as";
        continue;
      }
      if (cursor.code === AttributeCode.NEXT_HOP && cursor.length !== 4) return "next-hop";
      if (owesAs4Path && cursor.code > AttributeCode.AS4_PATH) {
        writeAs4Path();
        owesAs4Path = false;
      }
      this.translateAttribute();
    }
    if (owesAs4Path) writeAs4Path();
    return ATTRIBUTES_START + list.length + NETWORK_SIZE > MAX_LENGTH ? "too-large" : undefined;
  }

  private translateAttribute(): void {
    const { code, flags, octets, start, valueStart, end } = cursor;
    if (code > AttributeCode.MULTI_EXIT_DISC && !this.passesOptional) return;
    if (code === AttributeCode.MULTI_EXIT_DISC) {
      const metric: number = Math.min(uint32At(octets, valueStart), MAX_METRIC);
      writeAttributeHeader(list, OPTIONAL, Code.METRIC, 2).uint16(metric);
    } else if (code === AttributeCode.EXTENDED_COMMUNITIES && this.external) {
      const kept: Uint8Array = transitiveCommunities(cursor.value());
      if (kept.length > 0) writeAttributeHeader(list, flags, code, kept.length).octets(kept);
    } else if (code === AttributeCode.ORIGIN || code === AttributeCode.NEXT_HOP) {
      list.octets(octets, start, end);
    } else if (flags & OPTIONAL && flags & TRANSITIVE && code !== AttributeCode.AGGREGATOR) {
      list.octets(octets, start, end);
    }
  }
}
