import { encodePrefixes, type Family, OctetWriter, ValueError } from "@polybgp/core";
import {
  AttributeCode,
  AttributeCursor,
  checkRange,
  familyOf,
  nlriSize,
  OPTIONAL,
  parseAddress,
  parseIpv4,
  writeAttributeHeader,
} from "@polybgp/core/toolkit";
import { ADD_PATH_STEP, MAX_RECORD_LENGTH, MrtType, PeerType, TableSubtype } from "./codes.js";
import { isNlri } from "./parse/prefixes.js";
import type { MrtPeer } from "./types.js";

const { BGP1_PATH, NEXT_HOP, MP_REACH_NLRI } = AttributeCode;

/** Whose table a dump is, and when it was made. */
export interface TableWriterOptions {
  /** The BGP Identifier of the speaker whose table it is. */
  readonly collector: string;
  /** In seconds since 1970. */
  readonly time: number;
  readonly view?: string;
  /** The peers that are known at the start. Each other one costs a further peer index. */
  readonly peers?: readonly MrtPeer[];
}

/** One route to write. */
export interface TableEntry {
  readonly peer: MrtPeer;
  /** In canonical form, as `encodeAttributes` and `readRoutes` give them. */
  readonly attributes: Uint8Array;
  /** When it was heard. Default: the time of the dump. */
  readonly originated?: number;
  /** Tells it from the peer's other paths to the prefix (RFC 8050). */
  readonly pathId?: number;
}

function keyOf({ address, as, identifier }: MrtPeer): string {
  return `${address} ${as} ${identifier}`;
}

function peerEntry({ address, as, identifier }: MrtPeer): Uint8Array {
  const octets: Uint8Array = parseAddress(address);
  return new OctetWriter()
    .uint8(PeerType.FOUR_OCTET_AS | (octets.length === 16 ? PeerType.IPV6 : 0))
    .uint32(parseIpv4(identifier ?? "0.0.0.0"))
    .octets(octets)
    .checked32("a peer's AS", as)
    .take();
}

const cursor: AttributeCursor = new AttributeCursor();

/** Appends canonical attributes as RFC 6396 §4.3.4 has them, after their length. */
function writeAttributes(out: OctetWriter, attributes: Uint8Array): void {
  const start: number = out.uint16(0).length;
  let nextHop: Uint8Array | undefined;
  for (cursor.over(attributes); cursor.next(); ) {
    if (cursor.code === NEXT_HOP && cursor.length > 4) nextHop = cursor.value();
    else if (cursor.code !== BGP1_PATH) out.octets(attributes, cursor.start, cursor.end);
  }
  if (nextHop) {
    writeAttributeHeader(out, OPTIONAL, MP_REACH_NLRI, 1 + nextHop.length);
    out.uint8(nextHop.length).octets(nextHop);
  }
  checkRange("the length of a route's attributes", out.length - start, 0xffff);
  out.setUint16(start - 2, out.length - start);
}

/** Routes with path identifiers need a record of their own (RFC 8050 §4). The first stays first. */
function bySubtype(entries: readonly TableEntry[]): (readonly TableEntry[])[] {
  const isLikeFirst = ({ pathId }: TableEntry): boolean =>
    (pathId === undefined) === (entries[0].pathId === undefined);
  if (entries.every(isLikeFirst)) return [entries];
  return [
    entries.filter(isLikeFirst),
    entries.filter((one: TableEntry): boolean => !isLikeFirst(one)),
  ];
}

/** Writes a routing table as TABLE_DUMP_V2 (RFC 6396 §4.3), to be taken piece by piece. */
export class TableWriter {
  private readonly options: TableWriterOptions;
  private readonly out: OctetWriter = new OctetWriter();
  private readonly bodies: readonly OctetWriter[] = [new OctetWriter(), new OctetWriter()];
  private readonly indexes: Map<string, number> = new Map();
  /** Spares making and hashing a string for each route. */
  private readonly keys: WeakMap<MrtPeer, string> = new WeakMap();
  private readonly peerEntries: OctetWriter = new OctetWriter();
  /** How many peers the latest PEER_INDEX_TABLE lists. */
  private listed = 0;
  private sequence = 0;

  /** Throws a `ValueError`. */
  constructor(options: TableWriterOptions) {
    this.options = options;
    for (const peer of options.peers ?? []) this.indexOf(peer);
    this.writePeerIndex();
  }

  /** How many octets wait to be taken. */
  get length(): number {
    return this.out.length;
  }

  /** Adds a prefix with all its routes. Throws a `ValueError`, and then adds nothing. */
  add(prefix: string, entries: readonly TableEntry[]): void {
    const nlri: Uint8Array = encodePrefixes([prefix]);
    this.addNlri(familyOf(prefix), nlri, entries);
  }

  /** The same, for a prefix in the form of NLRI. */
  addNlri(family: Family, prefix: Uint8Array, entries: readonly TableEntry[]): void {
    if (prefix.length !== nlriSize(prefix[0]) || !isNlri(family, prefix)) {
      throw new ValueError(`the octets are not one ${family} prefix`);
    }
    checkRange("the number of routes of one prefix", entries.length, 0xffff);
    const groups: (readonly TableEntry[])[] = bySubtype(entries);
    // Both records are encoded before either is added.
    for (let at = 0; at < groups.length; at++) {
      this.encode(
        this.bodies[at]
          .reset()
          .uint32(this.sequence + at)
          .octets(prefix),
        groups[at],
      );
    }
    if (this.listed < this.indexes.size) this.writePeerIndex();
    const { RIB_IPV4_UNICAST, RIB_IPV6_UNICAST } = TableSubtype;
    const plain: number = family === "ipv4" ? RIB_IPV4_UNICAST : RIB_IPV6_UNICAST;
    for (let at = 0; at < groups.length; at++) {
      const step: number = groups[at][0]?.pathId === undefined ? 0 : ADD_PATH_STEP;
      this.writeRecord(plain + step, this.bodies[at]);
    }
    this.sequence += groups.length;
  }

  /** The whole records that were written since the last call. */
  take(): Uint8Array {
    return this.out.take();
  }

  private encode(body: OctetWriter, entries: readonly TableEntry[]): void {
    body.uint16(entries.length);
    for (const { peer, attributes, originated = this.options.time, pathId } of entries) {
      body.uint16(this.indexOf(peer)).checked32("a route's time", originated);
      if (pathId !== undefined) body.checked32("a path identifier", pathId);
      writeAttributes(body, attributes);
    }
    checkRange("the length of one prefix's record", body.length, MAX_RECORD_LENGTH);
  }

  private indexOf(peer: MrtPeer): number {
    let key: string | undefined = this.keys.get(peer);
    if (key === undefined) {
      key = keyOf(peer);
      this.keys.set(peer, key);
    }
    const { size } = this.indexes;
    const known: number | undefined = this.indexes.get(key);
    if (known !== undefined) return known;
    if (size === 0xffff) throw new ValueError(`a table dump holds at most ${size} peers`);
    this.peerEntries.octets(peerEntry(peer));
    this.indexes.set(key, size);
    return size;
  }

  private writePeerIndex(): void {
    const view: Uint8Array = new TextEncoder().encode(this.options.view ?? "");
    const index: OctetWriter = new OctetWriter().uint32(parseIpv4(this.options.collector));
    index.checked16("the length of the view's name", view.length).octets(view);
    this.listed = this.indexes.size;
    index.uint16(this.listed).octets(this.peerEntries.view());
    this.writeRecord(TableSubtype.PEER_INDEX_TABLE, index);
  }

  private writeRecord(subtype: number, body: OctetWriter): void {
    this.out.checked32("the dump's time", this.options.time).uint16(MrtType.TABLE_DUMP_V2);
    this.out.uint16(subtype).uint32(body.length).octets(body.view());
  }
}
