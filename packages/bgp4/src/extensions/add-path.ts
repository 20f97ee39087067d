// The ADD-PATH capability (RFC 7911 §4).

import { type Agreement, type ConnectionOptions, type Family, ValueError } from "@polybgp/core";
import { CapabilityCode } from "../messages/capabilities.js";
import { familyWith, numbersOf } from "../messages/families.js";
import type { AddPathFamily, Capability } from "../messages/types.js";

type Direction = NonNullable<ConnectionOptions["addPaths"]>;

const BITS: Readonly<Record<Direction, number>> = { receive: 1, send: 2, both: 3 };

/** Throws a `ValueError` for a direction that does not exist. */
export function offerAddPath(direction: Direction, families: readonly Family[]): Capability[] {
  if (!Object.hasOwn(BITS, direction)) {
    throw new ValueError(`addPaths is ${direction}; use receive, send or both`);
  }
  const entries: AddPathFamily[] = families.map(
    (family: Family): AddPathFamily => ({ ...numbersOf(family), sendReceive: BITS[direction] }),
  );
  return entries.length > 0 ? [{ code: CapabilityCode.ADD_PATH, families: entries }] : [];
}

function entriesOf(capability: Capability): readonly AddPathFamily[] {
  if (!("families" in capability)) return [];
  const isKnown = ({ sendReceive }: AddPathFamily): boolean => sendReceive >= 1 && sendReceive <= 3;
  // §4: any other value voids the whole capability.
  return capability.families.every(isKnown) ? capability.families : [];
}

/** §5: identifiers go in a direction if one side offers to send them, and the other to receive. */
export function agreeAddPath(
  direction: Direction,
  theirs: readonly Capability[],
  agreed: readonly Family[],
): Agreement["addPaths"] {
  const entries: AddPathFamily[] = theirs.flatMap(entriesOf);
  const familiesFor = (ours: number, needed: number): Family[] =>
    agreed.filter(
      (family: Family): boolean =>
        (BITS[direction] & ours) !== 0 &&
        entries.some(
          ({ afi, safi, sendReceive }: AddPathFamily): boolean =>
            familyWith(afi, safi) === family && (sendReceive & needed) !== 0,
        ),
    );
  const receive: Family[] = familiesFor(BITS.receive, BITS.send);
  const send: Family[] = familiesFor(BITS.send, BITS.receive);
  return receive.length + send.length > 0 ? { receive, send } : undefined;
}
