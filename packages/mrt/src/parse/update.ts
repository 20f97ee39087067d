// The routes of a recorded UPDATE (RFC 4271 §4.3, RFC 4760).

import type { Family } from "@polybgp/core";
import { AttributeCode, NO_OCTETS } from "@polybgp/core/toolkit";
import { AFI_FAMILIES, Safi } from "../codes.js";
import { checkNextHopLength, RecordedAttributes } from "./attributes.js";
import { Fields } from "./fields.js";
import type { MessageFormat, Path, UpdateContent, UpdatePart } from "./parsed.js";
import { hasPathIds } from "./prefixes.js";

const { NEXT_HOP, MP_REACH_NLRI, MP_UNREACH_NLRI } = AttributeCode;

/** A family whose NLRI is plain prefixes. */
export interface PlainFamily {
  readonly family: Family;
  readonly multicast: boolean;
}

const IPV4_UNICAST: PlainFamily = { family: "ipv4", multicast: false };

/** Reads an AFI and a SAFI. Gives nothing for those with NLRI of their own, such as VPNs. */
export function readFamily(fields: Fields): PlainFamily | undefined {
  const family: Family | undefined = AFI_FAMILIES[fields.uint16("AFI")];
  const safi: number = fields.uint8("SAFI");
  if (!family || (safi !== Safi.UNICAST && safi !== Safi.MULTICAST)) return undefined;
  return { family, multicast: safi === Safi.MULTICAST };
}

/** Reads the next hop of MP_REACH_NLRI, with its length. */
export function readNextHop(fields: Fields): Uint8Array {
  const length: number = fields.uint8("the next hop's length");
  checkNextHopLength(length);
  return fields.octets("the next hop", length);
}

/** The lists of prefixes in the body of an UPDATE. Throws an `MrtError`. */
export function parseUpdate(body: Fields, { width, addPath }: MessageFormat): UpdateContent {
  const parts: UpdatePart[] = [];
  let otherFamily: Uint8Array | undefined;
  const add = ({ family, multicast }: PlainFamily, nlri: Uint8Array, path?: Path): void => {
    if (nlri.length === 0) return;
    parts.push({ family, multicast, nlri, addPath: hasPathIds(family, nlri, addPath), path });
  };
  const withdrawn: number = body.uint16("Withdrawn Routes Length");
  add(IPV4_UNICAST, withdrawn > 0 ? body.octets("Withdrawn Routes", withdrawn) : NO_OCTETS);
  const start: number = body.skip("Path Attributes", body.uint16("Total Path Attribute Length"));
  const attributes: RecordedAttributes = new RecordedAttributes(body.source, start, body.at, width);
  if (attributes.has(MP_UNREACH_NLRI)) {
    const unreach: Fields = new Fields(attributes.value(MP_UNREACH_NLRI));
    const family: PlainFamily | undefined = readFamily(unreach);
    if (family) add(family, unreach.rest());
    else if (unreach.at < unreach.end) otherFamily = unreach.source;
  }
  add(IPV4_UNICAST, body.rest(), { attributes, nextHop: attributes.value(NEXT_HOP) });
  if (attributes.has(MP_REACH_NLRI)) {
    const reach: Fields = new Fields(attributes.value(MP_REACH_NLRI));
    const family: PlainFamily | undefined = readFamily(reach);
    if (!family) return { parts, otherFamily: reach.source };
    const nextHop: Uint8Array = readNextHop(reach);
    reach.skip("Reserved", 1);
    add(family, reach.rest(), { attributes, nextHop });
  }
  return { parts, otherFamily };
}
