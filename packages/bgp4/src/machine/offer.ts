// What our OPEN offers.

import { type ConnectionOptions, type Family, ValueError } from "@polybgp/core";
import {
  type AuthenticationInformation,
  authenticationOf,
  checkAses,
  checkRange,
  FAMILIES,
  FLOW_FAMILIES,
  HOLD_TIME,
  isHostAddress,
  narrowAs,
  parseIpv4,
} from "@polybgp/core/toolkit";
import type { Edition } from "../edition.js";
import { offerAddPath } from "../extensions/add-path.js";
import { offerExtendedNextHop } from "../extensions/extended-next-hop.js";
import { offerRestart } from "../extensions/restart.js";
import { offerRole } from "../extensions/roles.js";
import { CapabilityCode } from "../messages/capabilities.js";
import { type AnyFamily, numbersOf } from "../messages/families.js";
import { type OpenBody, ParameterType } from "../messages/open.js";
import type { Capability, Parameter } from "../messages/types.js";

const { MULTIPROTOCOL, ROUTE_REFRESH, EXTENDED_MESSAGE, FOUR_OCTET_AS } = CapabilityCode;
export const IPV4_ALONE: readonly Family[] = ["ipv4"];

export function isHoldTime(seconds: number): boolean {
  return seconds === 0 || seconds >= 3;
}

/** RFC 6286 §2.1 asks only that it not be zero; before, it is an address of the speaker. */
export function isIdentifier(edition: Edition, identifier: string): boolean {
  const value: number = parseIpv4(identifier);
  return edition.extensions ? value !== 0 : isHostAddress(value);
}

function offersCapabilities(edition: Edition, options: ConnectionOptions): boolean {
  return edition.extensions && options.capabilities !== false;
}

export function ourFamilies({
  families = IPV4_ALONE,
  flowFamilies = [],
}: ConnectionOptions): AnyFamily[] {
  return [...families, ...flowFamilies];
}

function checkFamilies(given: readonly string[], known: readonly string[]): void {
  for (const family of given) {
    if (!known.includes(family))
      throw new ValueError(`the family is ${family}; use ${known.join(" or ")}`);
  }
}

/** Throws a `ValueError` for options that the edition does not support. */
export function checkOptions(edition: Edition, options: ConnectionOptions): void {
  checkAses(options);
  const { routerId, holdTime = HOLD_TIME, families = IPV4_ALONE, authentication } = options;
  checkRange("holdTime", holdTime, 0xffff);
  if (!isHoldTime(holdTime)) {
    throw new ValueError(`holdTime is ${holdTime}; BGP-4 allows 0, or 3 and more`);
  }
  if (!isIdentifier(edition, routerId)) {
    throw new ValueError(`routerId is ${routerId}, which ${edition.name} does not allow`);
  }
  checkFamilies(families, FAMILIES);
  checkFamilies(options.flowFamilies ?? [], FLOW_FAMILIES);
  if (ourFamilies(options).length === 0) throw new ValueError("families is empty");
  if (!edition.extensions && !families.includes("ipv4")) {
    throw new ValueError(`${edition.name} carries only IPv4; use rfc4271`);
  }
  if (authentication && edition.authentication === "none") {
    throw new ValueError(`${edition.name} has no authentication in OPEN; use TCP MD5, or rfc1771`);
  }
  if (options.strictRole && !options.role) throw new ValueError("strictRole needs a role");
  if (options.strictRole && !offersCapabilities(edition, options)) {
    throw new ValueError("a role cannot be confirmed without capabilities");
  }
}

export function multiprotocol(options: ConnectionOptions): Capability[] {
  return ourFamilies(options).map(
    (family: AnyFamily): Capability => ({ code: MULTIPROTOCOL, ...numbersOf(family) }),
  );
}

function ourCapabilities(edition: Edition, options: ConnectionOptions): Capability[] {
  if (!offersCapabilities(edition, options)) return [];
  const { families = IPV4_ALONE, extendedNextHop, role, gracefulRestart, addPaths } = options;
  const capabilities: Capability[] = [
    ...multiprotocol(options),
    { code: ROUTE_REFRESH },
    { code: EXTENDED_MESSAGE },
    { code: FOUR_OCTET_AS, as: options.localAs },
  ];
  if (extendedNextHop && families.includes("ipv4")) capabilities.push(offerExtendedNextHop());
  if (role) capabilities.push(offerRole(role));
  if (addPaths) capabilities.push(...offerAddPath(addPaths, families));
  if (gracefulRestart) capabilities.push(...offerRestart(gracefulRestart, ourFamilies(options)));
  return capabilities;
}

export function ourOpen(edition: Edition, options: ConnectionOptions): OpenBody {
  const { localAs, holdTime = HOLD_TIME, routerId, authentication: mechanism } = options;
  const fixed: OpenBody = { as: narrowAs(localAs), holdTime, identifier: routerId };
  if (mechanism) {
    const authentication: AuthenticationInformation = authenticationOf(mechanism);
    if (edition.authentication === "field") return { ...fixed, authentication };
    return { ...fixed, parameters: [{ type: ParameterType.AUTHENTICATION, authentication }] };
  }
  const capabilities: Capability[] = ourCapabilities(edition, options);
  if (capabilities.length === 0) return fixed;
  return { ...fixed, parameters: [{ type: ParameterType.CAPABILITIES, capabilities }] };
}

export function capabilitiesOf({ parameters = [] }: OpenBody): Capability[] {
  return parameters.flatMap((parameter: Parameter): readonly Capability[] =>
    "capabilities" in parameter ? parameter.capabilities : [],
  );
}
