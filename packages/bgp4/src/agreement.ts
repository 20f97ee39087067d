// What our OPEN offers, whether the peer's is acceptable (§6.2), and what the two settle.

import {
  type Agreement,
  type ConnectionOptions,
  type Endpoints,
  type Family,
  type Link,
  MessageError,
  OctetWriter,
  ValueError,
} from "@polybgp/core";
import {
  AS_TRANS,
  type AuthenticationInformation,
  authenticationOf,
  checkAuthentication,
  checkRange,
  HOLD_TIME,
  isHostAddress,
  keepaliveTime,
  narrowAs,
  parseIpv4,
} from "@polybgp/core/toolkit";
import { CapabilityCode, capabilityName, writeCapabilities } from "./capabilities.js";
import type { Edition } from "./editions.js";
import { familyName, numbersOf } from "./families.js";
import { VERSION } from "./header.js";
import type { Capability, Parameter } from "./messages.js";
import { type OpenBody, ParameterType } from "./open.js";
import { Bgp4Writer } from "./routes.js";

const { MULTIPROTOCOL, ROUTE_REFRESH, EXTENDED_MESSAGE, FOUR_OCTET_AS } = CapabilityCode;
const IPV4_ALONE: readonly Family[] = ["ipv4"];
/** Where the fields of an OPEN lie. */
const OFFSET = { as: 20, holdTime: 22, identifier: 24, rest: 28 } as const;

function isHoldTime(seconds: number): boolean {
  return seconds === 0 || seconds >= 3;
}

/** RFC 6286 §2.1 asks only that it not be zero; before, it is an address of the speaker. */
function isIdentifier(edition: Edition, identifier: string): boolean {
  const value: number = parseIpv4(identifier);
  return edition.extensions ? value !== 0 : isHostAddress(value);
}

/** Throws a `ValueError` for options that the edition cannot say. */
export function checkOptions(edition: Edition, options: ConnectionOptions): void {
  const { routerId, holdTime = HOLD_TIME, families = IPV4_ALONE, authentication } = options;
  for (const key of ["localAs", "remoteAs"] as const) {
    checkRange(key, options[key], 0xffffffff);
    if (options[key] === 0) throw new ValueError(`${key} is 0, which RFC 7607 reserves`);
  }
  checkRange("holdTime", holdTime, 0xffff);
  if (!isHoldTime(holdTime)) {
    throw new ValueError(`holdTime is ${holdTime}; BGP-4 allows 0, or 3 and more`);
  }
  if (!isIdentifier(edition, routerId)) {
    throw new ValueError(`routerId is ${routerId}, which ${edition.name} does not allow`);
  }
  if (families.map(numbersOf).length === 0) throw new ValueError("families is empty");
  if (!edition.extensions && !families.includes("ipv4")) {
    throw new ValueError(`${edition.name} carries only IPv4; use rfc4271`);
  }
  if (authentication && edition.authentication === "none") {
    throw new ValueError(`${edition.name} has no authentication in OPEN; use TCP MD5, or rfc1771`);
  }
}

function multiprotocol({ families = IPV4_ALONE }: ConnectionOptions): Capability[] {
  return families.map(
    (family: Family): Capability => ({ code: MULTIPROTOCOL, ...numbersOf(family) }),
  );
}

function offersCapabilities(edition: Edition, options: ConnectionOptions): boolean {
  return edition.extensions && options.capabilities !== false;
}

function ourCapabilities(edition: Edition, options: ConnectionOptions): Capability[] {
  if (!offersCapabilities(edition, options)) return [];
  return [
    ...multiprotocol(options),
    { code: ROUTE_REFRESH },
    { code: EXTENDED_MESSAGE },
    { code: FOUR_OCTET_AS, as: options.localAs },
  ];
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

function capabilitiesOf({ parameters = [] }: OpenBody): Capability[] {
  return parameters.flatMap((parameter: Parameter): readonly Capability[] =>
    "capabilities" in parameter ? parameter.capabilities : [],
  );
}

function checkPeerAs({ remoteAs }: ConnectionOptions, open: OpenBody, shared: Capability[]): void {
  const wide: Capability | undefined = shared.find((one: Capability): boolean => "as" in one);
  const claimed: number = wide && "as" in wide ? wide.as : open.as;
  // RFC 6793 §4.2.1: without the capability, a four-octet AS can only call itself AS_TRANS.
  const standsIn: boolean = !wide && claimed === AS_TRANS && remoteAs > 0xffff;
  if (open.as !== 0 && (claimed === remoteAs || standsIn)) return;
  const cause: string = `the peer is AS ${open.as === 0 ? 0 : claimed}, not AS ${remoteAs}`;
  throw new MessageError("bad-peer-as", cause, { offset: OFFSET.as });
}

function checkFields(edition: Edition, options: ConnectionOptions, open: OpenBody): void {
  const { holdTime, identifier } = open;
  if (!isHoldTime(holdTime)) {
    const cause: string = `Hold Time is ${holdTime}; it must be 0, or 3 and more`;
    throw new MessageError("bad-hold-time", cause, { offset: OFFSET.holdTime });
  }
  // RFC 6286 §2.2.
  const ours: boolean = options.localAs === options.remoteAs && identifier === options.routerId;
  if (ours || !isIdentifier(edition, identifier)) {
    const cause: string = `the BGP Identifier ${identifier} is ${ours ? "our own" : "not valid"}`;
    throw new MessageError("bad-identifier", cause, { offset: OFFSET.identifier });
  }
}

function checkParameters(open: OpenBody, shared: Capability[]): void {
  const offset: number = OFFSET.rest;
  for (const parameter of open.parameters ?? []) {
    if (!("data" in parameter)) continue;
    const cause: string = `optional parameter ${parameter.type} is not supported`;
    throw new MessageError("unsupported-parameter", cause, { offset });
  }
  // A guess at either of these would misread every UPDATE.
  for (const capability of shared) {
    const { code } = capability;
    if ("data" in capability && (code === MULTIPROTOCOL || code === FOUR_OCTET_AS)) {
      const cause: string = `the ${capabilityName(capability)} capability must have 4 octets`;
      throw new MessageError("malformed-open", cause, { offset });
    }
  }
}

function authenticate({ authentication: mechanism }: ConnectionOptions, open: OpenBody): void {
  const [offered = open.authentication] = (open.parameters ?? []).flatMap(
    (parameter: Parameter): AuthenticationInformation[] =>
      "authentication" in parameter ? [parameter.authentication] : [],
  );
  checkAuthentication(mechanism, offered, OFFSET.rest);
}

function commonFamilies(options: ConnectionOptions, shared: Capability[]): Family[] {
  const named: string[] = shared.flatMap((one: Capability): string[] =>
    "afi" in one ? [familyName(one)] : [],
  );
  // A peer that names no family speaks plain BGP-4.
  const theirs: readonly string[] = named.length > 0 ? named : IPV4_ALONE;
  const ours: readonly Family[] = options.families ?? IPV4_ALONE;
  const common: Family[] = ours.filter((family: Family): boolean => theirs.includes(family));
  if (common.length > 0) return common;
  // RFC 5492 §5: the Data lists the capabilities that we cannot do without.
  const out: OctetWriter = new OctetWriter();
  writeCapabilities(out, multiprotocol(options));
  const cause: string = `no family in common: we carry ${ours.join(", ")}, the peer ${theirs.join(", ")}`;
  throw new MessageError("unsupported-capability", cause, {
    data: out.take(),
    offset: OFFSET.rest,
  });
}

/** What the OPENs settled, for the state machine and for each direction of the wire. */
export interface Settlement {
  readonly agreement: Agreement;
  readonly link: Link;
  /** RFC 8654 §4: each side may send long messages if the other has offered to take them. */
  readonly receivesExtended: boolean;
}

/** Checks the peer's OPEN. Throws a `MessageError`. */
export function settle(
  edition: Edition,
  options: ConnectionOptions,
  { localAddress }: Endpoints,
  open: OpenBody,
): Settlement {
  const offered: boolean = offersCapabilities(edition, options);
  const theirs: Capability[] = capabilitiesOf(open);
  // Having offered none, we stand as a speaker that knows none.
  const shared: Capability[] = offered ? theirs : [];
  const has = (code: number): boolean =>
    shared.some((one: Capability): boolean => one.code === code && !("data" in one));
  checkPeerAs(options, open, shared);
  checkFields(edition, options, open);
  checkParameters(open, shared);
  authenticate(options, open);

  const { localAs, remoteAs } = options;
  const families: Family[] = commonFamilies(options, shared);
  const holdTime: number = Math.min(options.holdTime ?? HOLD_TIME, open.holdTime);
  const link: Link = {
    localAs,
    remoteAs,
    localAddress,
    families,
    fourOctetAs: has(FOUR_OCTET_AS),
    extendedMessages: has(EXTENDED_MESSAGE),
  };
  const agreement: Agreement = {
    version: VERSION,
    edition: edition.name,
    remoteAs,
    remoteIdentifier: open.identifier,
    remoteHoldTime: open.holdTime,
    holdTime,
    keepaliveTime: keepaliveTime(options, holdTime),
    families,
    localCapabilities: ourCapabilities(edition, options).map(capabilityName),
    remoteCapabilities: theirs.map(capabilityName),
    routeRefresh: has(ROUTE_REFRESH),
    writer: new Bgp4Writer(edition, link),
  };
  return { agreement, link, receivesExtended: offered };
}
