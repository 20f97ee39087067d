// ROUTE-REFRESH (RFC 2918 §3).

import type { OctetWriter } from "@polybgp/core";
import { fromHex, type OctetReader, toHex } from "@polybgp/core/toolkit";
import { readAfi, readSafi } from "./families.js";
import type { RouteRefreshMessage } from "./types.js";

type Body = Pick<RouteRefreshMessage, "afi" | "safi" | "subtype" | "data">;

/** Reads what follows the header. */
export function readRouteRefresh(reader: OctetReader): Body {
  const afi: number = readAfi(reader);
  const subtype: number = reader.uint8("Message Subtype");
  const safi: number = readSafi(reader);
  const data: string = toHex(reader.octets("Data", reader.remaining));
  return { afi, safi, ...(subtype !== 0 && { subtype }), ...(data !== "" && { data }) };
}

/** Appends what follows the header. */
export function writeRouteRefresh(out: OctetWriter, body: Body): void {
  const { afi, subtype = 0, safi, data = "" } = body;
  out.checked16("afi", afi).checked8("subtype", subtype).checked8("safi", safi);
  out.octets(fromHex(data));
}
