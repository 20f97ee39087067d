// The numbers of the address families (RFC 4760 §3).

import { type Family, type FlowFamily, ValueError } from "@polybgp/core";
import { FAMILIES, FLOW_FAMILIES, type OctetReader } from "@polybgp/core/toolkit";
import type { AddressFamily } from "./types.js";

const UNICAST: number = 1;
const FLOW_SPECIFICATION: number = 133;

/** Every family that we carry. */
export type AnyFamily = Family | FlowFamily;

/** The family with these numbers, if it is one whose routes we carry. */
export function familyWith(afi: number, safi: number): Family | undefined {
  return safi === UNICAST ? FAMILIES[afi - 1] : undefined;
}

export function flowFamilyWith(afi: number, safi: number): FlowFamily | undefined {
  return safi === FLOW_SPECIFICATION ? FLOW_FAMILIES[afi - 1] : undefined;
}

export function anyFamilyWith(afi: number, safi: number): AnyFamily | undefined {
  return familyWith(afi, safi) ?? flowFamilyWith(afi, safi);
}

const NUMBERS: ReadonlyMap<AnyFamily, AddressFamily> = new Map([
  ["ipv4", { afi: 1, safi: UNICAST }],
  ["ipv6", { afi: 2, safi: UNICAST }],
  ["flow4", { afi: 1, safi: FLOW_SPECIFICATION }],
  ["flow6", { afi: 2, safi: FLOW_SPECIFICATION }],
]);

export function numbersOf(family: AnyFamily): AddressFamily {
  const numbers: AddressFamily | undefined = NUMBERS.get(family);
  if (!numbers) throw new ValueError(`the family is ${family}; use ${FAMILIES.join(" or ")}`);
  return numbers;
}

export function familyName({ afi, safi }: AddressFamily): string {
  return anyFamilyWith(afi, safi) ?? `AFI ${afi} SAFI ${safi}`;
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
