// The records of a routing table: TABLE_DUMP (RFC 6396 §4.2) and TABLE_DUMP_V2 (§4.3).

import type { Family } from "@polybgp/core";
import { AttributeCode, addressSize, nlriSize } from "@polybgp/core/toolkit";
import { ADD_PATH_STEP, AFI_FAMILIES, PeerType, TableSubtype } from "../codes.js";
import { malformed } from "../errors.js";
import type { MrtHeader, MrtPeer, PeerIndexRecord } from "../types.js";
import { RecordedAttributes } from "./attributes.js";
import { Fields } from "./fields.js";
import type { ParsedEntry, ParsedRib } from "./parsed.js";
import { type PlainFamily, readFamily, readNextHop } from "./update.js";

const { NEXT_HOP, MP_REACH_NLRI } = AttributeCode;

const RIB_FAMILIES: Readonly<Record<number, PlainFamily | undefined>> = {
  [TableSubtype.RIB_IPV4_UNICAST]: { family: "ipv4", multicast: false },
  [TableSubtype.RIB_IPV4_MULTICAST]: { family: "ipv4", multicast: true },
  [TableSubtype.RIB_IPV6_UNICAST]: { family: "ipv6", multicast: false },
  [TableSubtype.RIB_IPV6_MULTICAST]: { family: "ipv6", multicast: true },
};

function readPrefixLength(fields: Fields, family: Family): number {
  const length: number = fields.uint8("Prefix Length");
  if (length > addressSize(family) * 8) throw malformed(`Prefix Length is ${length}`);
  return length;
}

function readPrefix(fields: Fields, family: Family): Uint8Array {
  const size: number = nlriSize(readPrefixLength(fields, family));
  return fields.source.subarray(fields.skip("Prefix", size - 1) - 1, fields.at);
}

function nextHopOf(family: Family, attributes: RecordedAttributes): Uint8Array {
  if (!attributes.has(MP_REACH_NLRI) || (family === "ipv4" && attributes.has(NEXT_HOP))) {
    return attributes.value(NEXT_HOP);
  }
  const reach: Fields = new Fields(attributes.value(MP_REACH_NLRI));
  // §4.3.4 leaves out the AFI and SAFI, but many writers keep them, as does the RFC's own example.
  if (reach.source[0] !== reach.end - 1) reach.skip("the family of MP_REACH_NLRI", 3);
  return readNextHop(reach);
}

/**
 * Reads a TABLE_DUMP record, or gives nothing for another family. It shares the attributes of the
 * record before where they are the same, as they often are. Throws an `MrtError`.
 */
export function parseTableDump(
  header: MrtHeader,
  fields: Fields,
  before: ParsedRib | undefined,
): ParsedRib | undefined {
  const family: Family | undefined = AFI_FAMILIES[header.subtype];
  if (!family) return undefined;
  fields.skip("View Number and Sequence Number", 4);
  const address: number = fields.skip("Prefix", addressSize(family));
  const length: number = readPrefixLength(fields, family);
  // The source is our own copy, so the length may take the place of the unused Sequence Number.
  const prefix: Uint8Array = fields.source.subarray(address - 1, address - 1 + nlriSize(length));
  prefix[0] = length;
  fields.skip("Status", 1);
  const originated: number = fields.uint32("Originated Time");
  const peer: MrtPeer = {
    address: fields.address("Peer IP Address", family),
    as: fields.uint16("Peer AS"),
  };
  const start: number = fields.skip("BGP Attributes", fields.uint16("Attribute Length"));
  const last: ParsedEntry | undefined = before?.family === family ? before.entries[0] : undefined;
  const same: ParsedEntry | undefined = last?.attributes.is(fields.source, start, fields.at)
    ? last
    : undefined;
  const attributes: RecordedAttributes =
    same?.attributes ?? new RecordedAttributes(fields.source, start, fields.at, 2);
  const nextHop: Uint8Array = same?.nextHop ?? nextHopOf(family, attributes);
  const entries: ParsedEntry[] = [{ peer, originated, pathId: undefined, attributes, nextHop }];
  return { kind: "rib", header, family, multicast: false, prefix, entries };
}

/**
 * Reads a BGP4MP_ENTRY (RFC 6396 B.2.6.1) from its View Number on, or gives nothing for another
 * family. Throws an `MrtError`.
 */
export function parseEntry(
  header: MrtHeader,
  peer: MrtPeer,
  fields: Fields,
): ParsedRib | undefined {
  fields.skip("View Number and Status", 4);
  const originated: number = fields.uint32("Time Last Change");
  const plain: PlainFamily | undefined = readFamily(fields);
  if (!plain) return undefined;
  const given: Uint8Array = readNextHop(fields);
  const prefix: Uint8Array = readPrefix(fields, plain.family);
  const start: number = fields.skip("BGP Attributes", fields.uint16("Attribute Length"));
  const attributes: RecordedAttributes = new RecordedAttributes(fields.source, start, fields.at, 2);
  const nextHop: Uint8Array = given.length > 0 ? given : nextHopOf(plain.family, attributes);
  const entries: ParsedEntry[] = [{ peer, originated, pathId: undefined, attributes, nextHop }];
  return { kind: "rib", header, ...plain, prefix, entries };
}

/** Reads a PEER_INDEX_TABLE. Throws an `MrtError`. */
export function parsePeerIndex(header: MrtHeader, fields: Fields): PeerIndexRecord {
  const collector: string = fields.address("Collector BGP ID", "ipv4");
  const name: Uint8Array = fields.octets("View Name", fields.uint16("View Name Length"));
  const peers: MrtPeer[] = [];
  for (let left: number = fields.uint16("Peer Count"); left > 0; left--) {
    const type: number = fields.uint8("Peer Type");
    const identifier: string = fields.address("Peer BGP ID", "ipv4");
    const family: Family = type & PeerType.IPV6 ? "ipv6" : "ipv4";
    const address: string = fields.address("Peer IP Address", family);
    const as: number = fields.as("Peer AS", type & PeerType.FOUR_OCTET_AS ? 4 : 2);
    peers.push({ address, as, identifier });
  }
  return { kind: "peer-index", ...header, collector, view: new TextDecoder().decode(name), peers };
}

/**
 * Reads a RIB record of TABLE_DUMP_V2, or gives nothing for another family. An entry that cannot be
 * read goes to `skip`, and the others stand. Throws an `MrtError`.
 */
export function parseRib(
  header: MrtHeader,
  fields: Fields,
  peers: readonly MrtPeer[],
  skip: (error: unknown) => void,
): ParsedRib | undefined {
  const addPath: boolean = header.subtype > TableSubtype.PEER_INDEX_TABLE + ADD_PATH_STEP;
  const subtype: number = header.subtype - (addPath ? ADD_PATH_STEP : 0);
  const generic: boolean = subtype === TableSubtype.RIB_GENERIC;
  if (!generic && !RIB_FAMILIES[subtype]) return undefined;
  fields.skip("Sequence Number", 4);
  const plain: PlainFamily | undefined = generic ? readFamily(fields) : RIB_FAMILIES[subtype];
  if (!plain) return undefined;
  const { family, multicast } = plain;
  // RFC 8050 §4.2: in RIB_GENERIC, the Path Identifier belongs to the NLRI.
  let pathId: number | undefined =
    addPath && generic ? fields.uint32("Path Identifier") : undefined;
  const prefix: Uint8Array = readPrefix(fields, family);
  const entries: ParsedEntry[] = [];
  for (let left: number = fields.uint16("Entry Count"); left > 0; left--) {
    const index: number = fields.uint16("Peer Index");
    const originated: number = fields.uint32("Originated Time");
    if (addPath && !generic) pathId = fields.uint32("Path Identifier");
    const start: number = fields.skip("BGP Attributes", fields.uint16("Attribute Length"));
    try {
      const peer: MrtPeer | undefined = peers[index];
      if (!peer) throw malformed(`peer ${index} is in no PEER_INDEX_TABLE`);
      const attributes: RecordedAttributes = new RecordedAttributes(
        fields.source,
        start,
        fields.at,
        4,
      );
      entries.push({
        peer,
        originated,
        pathId,
        attributes,
        nextHop: nextHopOf(family, attributes),
      });
    } catch (error: unknown) {
      skip(error);
    }
  }
  if (fields.at < fields.end)
    skip(malformed(`${fields.end - fields.at} octets follow its last entry`));
  return { kind: "rib", header, family, multicast, prefix, entries };
}
