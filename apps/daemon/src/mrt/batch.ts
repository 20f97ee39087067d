// How route changes cross the control socket. Each item is base64 of changes laid end to end:
// the index of the family (1 octet), the length of the attributes (2; 0 for a withdrawal) and of
// the prefixes (2), then the attributes and the prefixes.

import { type Family, OctetWriter, type RouteChange } from "@polybgp/core";
import { FAMILIES, NO_OCTETS, uint16At } from "@polybgp/core/toolkit";
import { checkChange } from "@polybgp/mrt";
import { UsageError } from "../failure.js";

const CHANGE_HEADER: number = 5;
// The daemon takes an item in without a pause: this is a few milliseconds of work.
const BATCH_LENGTH: number = 32 * 1024;

/** The most octets of attributes that a change can have. */
export const MAX_ATTRIBUTES: number = 0xffff;

/** Gathers changes into one item. */
export class Batch {
  private readonly out: OctetWriter = new OctetWriter(2 * BATCH_LENGTH);

  get isFull(): boolean {
    return this.out.length >= BATCH_LENGTH;
  }

  add(family: Family, prefixes: Uint8Array, attributes: Uint8Array = NO_OCTETS): void {
    this.out.uint8(FAMILIES.indexOf(family)).uint16(attributes.length).uint16(prefixes.length);
    this.out.octets(attributes).octets(prefixes);
  }

  take(): string {
    return Buffer.from(this.out.take().buffer).toString("base64");
  }
}

/** The changes of an item, all of them checked. Throws a `UsageError` or a `ValueError`. */
export function readBatch(item: unknown): RouteChange[] {
  if (typeof item !== "string") throw new UsageError("each item of the request must be base64");
  const octets: Uint8Array = new Uint8Array(Buffer.from(item, "base64"));
  const changes: RouteChange[] = [];
  for (let at = 0; at < octets.length; ) {
    const start: number = at + CHANGE_HEADER;
    const middle: number = start + uint16At(octets, at + 1);
    const end: number = middle + uint16At(octets, at + 3);
    if (end > octets.length) throw new UsageError("an item of the request ends within a route");
    const change: RouteChange = {
      family: FAMILIES[octets[at]],
      prefixes: octets.subarray(middle, end),
      attributes: middle > start ? octets.subarray(start, middle) : undefined,
    };
    checkChange(change);
    changes.push(change);
    at = end;
  }
  return changes;
}
