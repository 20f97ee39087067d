import { uint16At } from "@polybgp/core/toolkit";
import type { Parsed, UpdatePart } from "./parsed.js";

const MULTICAST = "multicast routes";

/** What a record holds beside unicast routes and the workings of BGP, in words. */
function ignoredIn(record: Parsed): string | undefined {
  switch (record.kind) {
    case "other":
      return `MRT type ${record.header.type}, subtype ${record.header.subtype}`;
    case "rib":
      return record.multicast ? MULTICAST : undefined;
    case "message": {
      const { otherFamily, parts } = record;
      if (otherFamily) return `routes of AFI ${uint16At(otherFamily, 0)}, SAFI ${otherFamily[2]}`;
      return parts.some(isMulticast) ? MULTICAST : undefined;
    }
    default:
      return undefined;
  }
}

function isMulticast({ multicast }: UpdatePart): boolean {
  return multicast;
}

/** Tells a listener, if there is one, of what a record has that is left out. */
export function tellIgnored(record: Parsed, listener: ((what: string) => void) | undefined): void {
  const what: string | undefined = listener && ignoredIn(record);
  if (what) listener?.(what);
}
