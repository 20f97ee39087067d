// UPDATE as routes, in canonical form (§6.3 and §9).

import { type AsPath, MessageError, OctetWriter, type RouteChange } from "@polybgp/core";
import {
  type Attribute,
  AttributeCode,
  type AttributeType,
  attributeType,
  chunks,
  formatAddress,
  isAsPath,
  isKnownAttribute,
  mergeAs4Path,
  OPTIONAL,
  type Received,
  readAsPath,
  repeatedAs,
  TRANSITIVE,
  UNKNOWN_FLAGS,
  uint16At,
  writeAsPath,
  writeAttributeList,
} from "@polybgp/core/toolkit";
import { ATTRIBUTES, Code } from "./attributes.js";
import { type CheckedUpdate, checkUpdate, faultIn, type PlacedAttribute } from "./update-checks.js";

/** The checks that depend on the peering. */
export interface Checking {
  readonly strict?: boolean;
  /** Set where a next hop off the link is an error. */
  readonly isOnLink?: (nextHop: string) => boolean;
}

type Attributes = CheckedUpdate["attributes"];

/** A fault that this version has no error for, but that no BGP-4 peer may be given. */
function unusable({ offset }: PlacedAttribute, cause: string): MessageError {
  return new MessageError("bad-optional-attribute", cause, { offset, handling: "withdraw" });
}

/** The path with its four-octet numbers. A bad AS4_PATH is ignored (RFC 6793 §6). */
function widen(path: readonly number[], as4: Attribute | undefined): AsPath {
  if (!as4 || !(as4.flags & TRANSITIVE) || !isAsPath(as4.value, 0, as4.value.length, 4))
    return path;
  const wide: AsPath = readAsPath(as4.value);
  return wide.flat().includes(0) ? path : mergeAs4Path(path, wide);
}

/** The optional transitive attributes. Of those that BGP-4 defines, only communities and OTC pass. */
function carried(attributes: Attributes): Attribute[] {
  return Object.values(attributes).flatMap((attribute: PlacedAttribute): Attribute[] => {
    const { code, flags, value } = attribute;
    if (ATTRIBUTES[code] || !(flags & TRANSITIVE)) return [];
    if (!isKnownAttribute(code)) return [{ code, flags: UNKNOWN_FLAGS, value }];
    const type: AttributeType | undefined = attributeType(code);
    if (type?.flags !== (OPTIONAL | TRANSITIVE) || code === AttributeCode.AGGREGATOR) return [];
    const { length } = value;
    if (type.itemSize ? length > 0 && length % type.itemSize === 0 : length === 4)
      return [attribute];
    throw unusable(attribute, `${type.name} cannot have length ${value.length}`);
  });
}

function canonical(attributes: Attributes, path: readonly number[]): Uint8Array {
  if (path.includes(0)) throw unusable(attributes[Code.AS_PATH], "AS_PATH holds AS 0");
  const out: OctetWriter = new OctetWriter();
  writeAsPath(out, widen(path, attributes[AttributeCode.AS4_PATH]));
  const list: Attribute[] = [
    attributes[Code.ORIGIN],
    { code: AttributeCode.AS_PATH, flags: TRANSITIVE, value: out.take() },
    attributes[Code.NEXT_HOP],
    ...carried(attributes),
  ];
  if (attributes[Code.METRIC]) {
    const value: Uint8Array = Uint8Array.of(0, 0, ...attributes[Code.METRIC].value);
    list.push({ code: AttributeCode.MULTI_EXIT_DISC, flags: OPTIONAL, value });
  }
  writeAttributeList(out, list);
  return out.view();
}

function checkRoute(attributes: Attributes, path: readonly number[], checking: Checking): void {
  const nextHop: PlacedAttribute = attributes[Code.NEXT_HOP];
  if (checking.isOnLink?.(formatAddress(nextHop.value)) === false) {
    throw faultIn(nextHop, "bad-next-hop", "is on no subnet that we share");
  }
  const repeated: number | undefined = repeatedAs(path, checking.strict ?? false);
  if (repeated !== undefined) {
    throw faultIn(attributes[Code.AS_PATH], "as-loop", `holds AS ${repeated} more than once`);
  }
}

/** Reads a message whose header has passed. Throws a `MessageError` if the connection must end. */
export function readRoutes(
  message: Uint8Array,
  checking: Checking = {},
): Extract<Received, { type: "update" }> {
  const { attributes, prefixes } = checkUpdate(message, checking.strict);
  const path: number[] = chunks(attributes[Code.AS_PATH].value, 2).map((as: Uint8Array): number =>
    uint16At(as, 0),
  );
  checkRoute(attributes, path, checking);
  if (prefixes.length === 0) return { type: "update", changes: [] };
  const withdrawal: RouteChange = { family: "ipv4", prefixes, attributes: undefined };
  if (attributes[Code.UNREACHABLE]) return { type: "update", changes: [withdrawal] };
  try {
    return {
      type: "update",
      changes: [{ ...withdrawal, attributes: canonical(attributes, path) }],
    };
  } catch (error: unknown) {
    if (!(error instanceof MessageError)) throw error;
    return { type: "update", changes: [withdrawal], errors: [error] };
  }
}
