// The records of a running connection: BGP4MP (RFC 6396 §4.4) and the older BGP type (B.2.1).

import type { Family } from "@polybgp/core";
import { HEADER_LENGTH, MARKER_LENGTH } from "@polybgp/core/toolkit";
import { AFI_FAMILIES, Bgp4mpSubtype } from "../codes.js";
import { malformed } from "../errors.js";
import type { MrtHeader, MrtPeer, StateRecord } from "../types.js";
import { Fields } from "./fields.js";
import type { MessageFormat, Parsed, ParsedMessage, UpdateContent } from "./parsed.js";
import { parseEntry } from "./tables.js";
import { parseUpdate } from "./update.js";

type Ends = Pick<ParsedMessage, "peer" | "local">;

const UPDATE: number = 2;

const NO_ROUTES: UpdateContent = { parts: [], otherFamily: undefined };
const PLAIN: MessageFormat = { width: 2, addPath: false, sent: false };

// RFC 6396 §4.4 and RFC 8050 §3.
const STATE_CHANGE_WIDTHS: Readonly<Record<number, 2 | 4 | undefined>> = { 0: 2, 5: 4 };
const MESSAGE_FORMATS: Readonly<Record<number, MessageFormat | undefined>> = {
  1: PLAIN,
  4: { width: 4, addPath: false, sent: false },
  6: { width: 2, addPath: false, sent: true },
  7: { width: 4, addPath: false, sent: true },
  8: { width: 2, addPath: true, sent: false },
  9: { width: 4, addPath: true, sent: false },
  10: { width: 2, addPath: true, sent: true },
  11: { width: 4, addPath: true, sent: true },
};

// The BGP type leaves out the message's header, and its subtype stands for the message's Type.
const BGP_STATE_CHANGE: number = 3;
const MESSAGE_CODES: Readonly<Record<number, number | undefined>> = { 1: UPDATE, 5: 1, 6: 3, 7: 4 };

function stateChange(header: MrtHeader, peer: MrtPeer, fields: Fields): StateRecord {
  const oldState: number = fields.uint16("Old State");
  return { kind: "state", ...header, peer, oldState, newState: fields.uint16("New State") };
}

function message(
  header: MrtHeader,
  { peer, local }: Ends,
  format: MessageFormat,
  code: number,
  fields: Fields,
): ParsedMessage {
  const body: Fields = new Fields(fields.source, fields.at, fields.end);
  const { parts, otherFamily }: UpdateContent =
    code === UPDATE ? parseUpdate(fields, format) : NO_ROUTES;
  return { kind: "message", header, peer, local, format, code, body, parts, otherFamily };
}

function readEnds(fields: Fields, width: 2 | 4): Ends {
  const peerAs: number = fields.as("Peer AS Number", width);
  const localAs: number = fields.as("Local AS Number", width);
  fields.skip("Interface Index", 2);
  const afi: number = fields.uint16("Address Family");
  const family: Family | undefined = AFI_FAMILIES[afi];
  if (!family) throw malformed(`the peer's Address Family is ${afi}, neither IPv4 nor IPv6`);
  return {
    peer: { address: fields.address("Peer IP Address", family), as: peerAs },
    local: { address: fields.address("Local IP Address", family), as: localAs },
  };
}

/** Reads a BGP4MP record, or gives nothing for another subtype. Throws an `MrtError`. */
export function parseBgp4mp(header: MrtHeader, fields: Fields): Parsed | undefined {
  const width: 2 | 4 | undefined = STATE_CHANGE_WIDTHS[header.subtype];
  if (width) return stateChange(header, readEnds(fields, width).peer, fields);
  if (header.subtype === Bgp4mpSubtype.ENTRY)
    return parseEntry(header, readEnds(fields, 2).peer, fields);
  const format: MessageFormat | undefined = MESSAGE_FORMATS[header.subtype];
  if (!format) return undefined;
  const ends: Ends = readEnds(fields, format.width);
  const recorded: number = fields.end - fields.skip("Marker", MARKER_LENGTH);
  const length: number = fields.uint16("the message's Length");
  const code: number = fields.uint8("the message's Type");
  if (length < HEADER_LENGTH || length > recorded) {
    throw malformed(`the message's Length is ${length}, and ${recorded} octets were recorded`);
  }
  const end: number = fields.at + length - HEADER_LENGTH;
  return message(header, ends, format, code, new Fields(fields.source, fields.at, end));
}

function readOldEnd(fields: Fields): MrtPeer {
  const as: number = fields.uint16("an AS Number");
  return { address: fields.address("an IP Address", "ipv4"), as };
}

/** Reads a record of the BGP type, or gives nothing for another subtype. Throws an `MrtError`. */
export function parseBgp(header: MrtHeader, fields: Fields): Parsed | undefined {
  if (header.subtype === BGP_STATE_CHANGE) {
    return stateChange(header, readOldEnd(fields), fields);
  }
  const code: number | undefined = MESSAGE_CODES[header.subtype];
  if (code === undefined) return undefined;
  const ends: Ends = { peer: readOldEnd(fields), local: readOldEnd(fields) };
  if (fields.end - fields.at > 0xffff - HEADER_LENGTH) {
    throw malformed("the message is longer than BGP's Length allows");
  }
  return message(header, ends, PLAIN, code, fields);
}
