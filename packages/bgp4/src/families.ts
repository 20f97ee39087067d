// The numbers of the address families (RFC 4760 §3).

import { type Family, ValueError } from "@polybgp/core";
import { FAMILIES, type OctetReader } from "@polybgp/core/toolkit";
import type { AddressFamily } from "./messages.js";

const UNICAST: number = 1;

/** The family with these numbers, if it is one whose routes we carry. */
export function familyWith(afi: number, safi: number): Family | undefined {
  return safi === UNICAST ? FAMILIES[afi - 1] : undefined;
}

export function numbersOf(family: Family): AddressFamily {
  const afi: number = FAMILIES.indexOf(family) + 1;
  if (afi === 0) throw new ValueError(`the family is ${family}; use ${FAMILIES.join(" or ")}`);
  return { afi, safi: UNICAST };
}

export function familyName({ afi, safi }: AddressFamily): string {
  return familyWith(afi, safi) ?? `AFI ${afi} SAFI ${safi}`;
}

export function readAfi(reader: OctetReader): number {
  const afi: number = reader.uint16("Address Family Identifier");
  if (afi === 1 || afi === 2) reader.describe(`${afi} (${afi === 1 ? "IPv4" : "IPv6"})`);
  return afi;
}

export function readSafi(reader: OctetReader): number {
  const safi: number = reader.uint8("Subsequent Address Family Identifier");
  if (safi === UNICAST) reader.describe(`${safi} (unicast)`);
  return safi;
}
