import { OctetWriter, type RouteChange, ValueError } from "@polybgp/core";
import {
  AttributeCode,
  AttributeCursor,
  beginMessage,
  endMessage,
  HEADER_LENGTH,
  NO_OCTETS,
  narrowAs,
  nlriSize,
  OPTIONAL,
  parseAddress,
  parseIpv4,
  writeAttributeHeader,
} from "@polybgp/core/toolkit";
import { AFI_FAMILIES, Bgp4mpSubtype, MrtType, OWN_ADDRESS, Safi } from "./codes.js";
import { PATH_ID_LENGTH } from "./parse/prefixes.js";
import type { MrtPeer } from "./types.js";

const { BGP1_PATH, NEXT_HOP, MP_REACH_NLRI, MP_UNREACH_NLRI } = AttributeCode;

/** Message types (RFC 4271 §4.1). */
const [OPEN, UPDATE] = [1, 2];
/** Readers expect messages of the usual size, so only long attributes make one longer (RFC 8654). */
const [USUAL_LENGTH, MAX_LENGTH] = [4096, 0xffff];
/** An UPDATE's header and two lengths, and the fixed part of MP_REACH_NLRI. */
const OVERHEAD: number = HEADER_LENGTH + 4 + 9;
/** The longest prefix with its path identifier. */
const MAX_NLRI: number = PATH_ID_LENGTH + nlriSize(128);

/** The two ends of a connection. The peer 0.0.0.0 stands for the speaker's own routes. */
export interface RecordedEnds {
  readonly peer: MrtPeer;
  /** If its address is not of the peer's family, zeros are recorded. */
  readonly local: MrtPeer;
}

const cursor: AttributeCursor = new AttributeCursor();
const kept: OctetWriter = new OctetWriter();
const identified: OctetWriter = new OctetWriter();

/** Leaves in `kept` the attributes that an UPDATE has, and gives a next hop for MP_REACH_NLRI. */
function splitAttributes(attributes: Uint8Array = NO_OCTETS): Uint8Array | undefined {
  let nextHop: Uint8Array | undefined;
  let from = 0;
  kept.reset();
  for (cursor.over(attributes); cursor.next(); ) {
    if (cursor.code === NEXT_HOP && cursor.length > 4) nextHop = cursor.value();
    else if (cursor.code !== BGP1_PATH) continue;
    kept.octets(attributes, from, cursor.start);
    from = cursor.end;
  }
  kept.octets(attributes, from, attributes.length);
  return nextHop;
}

/** A change's prefixes, each after its path identifier if it has one (RFC 7911 §3). */
function nlriOf({ prefixes, pathIds }: RouteChange): Uint8Array {
  if (!pathIds) return prefixes;
  identified.reset();
  for (let at = 0, index = 0; at < prefixes.length; at += nlriSize(prefixes[at])) {
    identified.uint32(pathIds[index++]).octets(prefixes, at, at + nlriSize(prefixes[at]));
  }
  return identified.view();
}

/** Appends an UPDATE's body, with the attributes in `kept`. */
function writeBody(
  out: OctetWriter,
  change: RouteChange,
  nextHop: Uint8Array | undefined,
  nlri: Uint8Array,
): void {
  const { family, attributes } = change;
  if (family === "ipv4" && !nextHop) {
    if (attributes) out.uint16(0).uint16(kept.length).octets(kept.view()).octets(nlri);
    else out.uint16(nlri.length).octets(nlri).uint16(0);
    return;
  }
  const start: number = out.uint16(0).uint16(0).octets(kept.view()).length - kept.length;
  const length: number = 3 + (nextHop ? 2 + nextHop.length : 0) + nlri.length;
  writeAttributeHeader(out, OPTIONAL, nextHop ? MP_REACH_NLRI : MP_UNREACH_NLRI, length);
  out.uint16(AFI_FAMILIES.indexOf(family)).uint8(Safi.UNICAST);
  if (nextHop) out.uint8(nextHop.length).octets(nextHop).uint8(0);
  out.octets(nlri).setUint16(start - 2, out.length - start);
}

/**
 * Appends what happens on one connection as BGP4MP records (RFC 6396 §4.4), of which a file of
 * updates is made. Times are whole seconds since 1970.
 */
export class ConnectionRecorder {
  private readonly peer: MrtPeer;
  /** The fields that each record starts with. */
  private readonly ends: Uint8Array;

  /** Throws a `ValueError`. */
  constructor({ peer, local }: RecordedEnds) {
    const [theirs, ours] = [parseAddress(peer.address), parseAddress(local.address)];
    this.peer = peer;
    this.ends = new OctetWriter()
      .checked32("the peer's AS", peer.as)
      .checked32("the local AS", local.as)
      .uint16(0)
      .uint16(AFI_FAMILIES.indexOf(theirs.length === 4 ? "ipv4" : "ipv6"))
      .octets(theirs)
      .octets(ours.length === theirs.length ? ours : new Uint8Array(theirs.length))
      .take();
  }

  /** A change of state, from 1 for Idle to 6 for Established. */
  state(out: OctetWriter, time: number, oldState: number, newState: number): void {
    const start: number = this.begin(out, time, Bgp4mpSubtype.STATE_CHANGE_AS4);
    this.end(out.uint16(oldState).uint16(newState), start);
  }

  /** A whole message from the peer, in BGP-4's format. */
  message(out: OctetWriter, time: number, octets: Uint8Array): void {
    const start: number = this.begin(out, time, Bgp4mpSubtype.MESSAGE_AS4);
    this.end(out.octets(octets), start);
  }

  /** An OPEN in BGP-4's format, which notes the version of a peer whose own OPEN has another. */
  open(out: OctetWriter, time: number, version: number, holdTime: number): void {
    const { as, identifier = OWN_ADDRESS } = this.peer;
    const start: number = this.begin(out, time, Bgp4mpSubtype.MESSAGE_AS4);
    const message: number = beginMessage(out, OPEN);
    out.uint8(version).uint16(narrowAs(as)).uint16(holdTime).uint32(parseIpv4(identifier)).uint8(0);
    endMessage(out, message);
    this.end(out, start);
  }

  /** Well-formed routes, as BGP-4 UPDATEs. Throws a `ValueError` if no message can hold them. */
  routes(out: OctetWriter, time: number, change: RouteChange): void {
    const nextHop: Uint8Array | undefined = splitAttributes(change.attributes);
    const fixed: number = OVERHEAD + kept.length + (nextHop?.length ?? 0);
    const room: number = (fixed + MAX_NLRI <= USUAL_LENGTH ? USUAL_LENGTH : MAX_LENGTH) - fixed;
    if (room < MAX_NLRI) throw new ValueError("the attributes are too long for an UPDATE");
    const nlri: Uint8Array = nlriOf(change);
    const lead: number = change.pathIds ? PATH_ID_LENGTH : 0;
    for (let from = 0, to: number; from < nlri.length; from = to) {
      to = nlri.length - from <= room ? nlri.length : from;
      while (to < nlri.length && to + MAX_NLRI - from <= room)
        to += lead + nlriSize(nlri[to + lead]);
      const start: number = this.begin(out, time, this.subtypeOf(change));
      const message: number = beginMessage(out, UPDATE);
      writeBody(out, change, nextHop, to - from === nlri.length ? nlri : nlri.subarray(from, to));
      endMessage(out, message);
      this.end(out, start);
    }
  }

  private subtypeOf({ pathIds }: RouteChange): number {
    if (pathIds) return Bgp4mpSubtype.MESSAGE_AS4_ADDPATH;
    const isOurs: boolean = this.peer.address === OWN_ADDRESS;
    return isOurs ? Bgp4mpSubtype.MESSAGE_AS4_LOCAL : Bgp4mpSubtype.MESSAGE_AS4;
  }

  /** Starts a record, and gives the place of its Message field. */
  private begin(out: OctetWriter, time: number, subtype: number): number {
    const start: number = out.uint32(time).uint16(MrtType.BGP4MP).uint16(subtype).uint32(0).length;
    out.octets(this.ends);
    return start;
  }

  private end(out: OctetWriter, start: number): void {
    const length: number = out.length - start;
    out.setUint16(start - 4, length >>> 16);
    out.setUint16(start - 2, length & 0xffff);
  }
}
