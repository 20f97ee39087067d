// Whether the peer's OPEN is acceptable (§6.2), and what it settles with ours.

import {
  type AgreedExtensions,
  type Agreement,
  type ConnectionOptions,
  type Endpoints,
  type Family,
  type FlowFamily,
  type Link,
  MessageError,
  OctetWriter,
} from "@polybgp/core";
import {
  AS_TRANS,
  type AuthenticationInformation,
  checkAuthentication,
  HOLD_TIME,
  keepaliveTime,
  withPeerAs,
} from "@polybgp/core/toolkit";
import type { Edition } from "../edition.js";
import { agreeAddPath } from "../extensions/add-path.js";
import { takesExtendedNextHop } from "../extensions/extended-next-hop.js";
import { agreeRestart } from "../extensions/restart.js";
import { agreeRole } from "../extensions/roles.js";
import { CapabilityCode, capabilityName, writeCapabilities } from "../messages/capabilities.js";
import { type AnyFamily, familyName } from "../messages/families.js";
import { VERSION } from "../messages/header.js";
import { OPEN_OFFSET as OFFSET, type OpenBody } from "../messages/open.js";
import type { Capability, Parameter } from "../messages/types.js";
import { Bgp4Writer } from "../routes/update-writer.js";
import {
  capabilitiesOf,
  IPV4_ALONE,
  isHoldTime,
  isIdentifier,
  multiprotocol,
  ourFamilies,
} from "./offer.js";

const { MULTIPROTOCOL, ROUTE_REFRESH, EXTENDED_MESSAGE, FOUR_OCTET_AS } = CapabilityCode;

function peerAs(options: ConnectionOptions, open: OpenBody, shared: Capability[]): number {
  const { remoteAs } = options;
  const wide: Capability | undefined = shared.find((one: Capability): boolean => "as" in one);
  const claimed: number = wide && "as" in wide ? wide.as : open.as;
  if (options.anyExternalAs) return withPeerAs(options, open.as && claimed, OFFSET.as).remoteAs;
  // RFC 6793 §4.2.1: without the capability, a four-octet AS can only call itself AS_TRANS.
  const standsIn: boolean = !wide && claimed === AS_TRANS && remoteAs > 0xffff;
  if (open.as !== 0 && (claimed === remoteAs || standsIn)) return remoteAs;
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

function commonFamilies(options: ConnectionOptions, shared: Capability[]): AnyFamily[] {
  const named: string[] = shared.flatMap((one: Capability): string[] =>
    "afi" in one ? [familyName(one)] : [],
  );
  // A peer that names no family speaks plain BGP-4.
  const theirs: readonly string[] = named.length > 0 ? named : IPV4_ALONE;
  const ours: AnyFamily[] = ourFamilies(options);
  const common: AnyFamily[] = ours.filter((family: AnyFamily): boolean => theirs.includes(family));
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

function isUnicast(family: AnyFamily): family is Family {
  return family === "ipv4" || family === "ipv6";
}

function agreeExtensions(
  options: ConnectionOptions,
  shared: Capability[],
  common: readonly AnyFamily[],
): AgreedExtensions {
  const { gracefulRestart, addPaths, extendedNextHop } = options;
  const flowFamilies: FlowFamily[] = common.filter(
    (family: AnyFamily): family is FlowFamily => !isUnicast(family),
  );
  const all: AgreedExtensions = {
    gracefulRestart: gracefulRestart && agreeRestart(gracefulRestart, shared, common),
    addPaths: addPaths && agreeAddPath(addPaths, shared, common.filter(isUnicast)),
    extendedNextHop: extendedNextHop && common.includes("ipv4") && takesExtendedNextHop(shared),
    remoteRole: agreeRole(options, shared),
    flowFamilies: flowFamilies.length > 0 ? flowFamilies : undefined,
  };
  return Object.fromEntries(
    Object.entries(all).filter(([, value]: [string, unknown]): unknown => value),
  );
}

/** What the OPENs settled, for the state machine and for each direction of the wire. */
export interface Settlement {
  readonly agreement: Agreement;
  readonly sending: Link;
  readonly receiving: Link;
}

/** Checks the peer's OPEN against ours. Throws a `MessageError`. */
export function settle(
  edition: Edition,
  options: ConnectionOptions,
  { localAddress }: Endpoints,
  ourOpen: OpenBody,
  open: OpenBody,
): Settlement {
  const ours: Capability[] = capabilitiesOf(ourOpen);
  const theirs: Capability[] = capabilitiesOf(open);
  // Having offered none, we stand as a speaker that knows none.
  const shared: Capability[] = ours.length > 0 ? theirs : [];
  const has = (code: number): boolean =>
    shared.some((one: Capability): boolean => one.code === code && !("data" in one));
  const remoteAs: number = peerAs(options, open, shared);
  checkFields(edition, options, open);
  checkParameters(open, shared);
  authenticate(options, open);

  const common: AnyFamily[] = commonFamilies(options, shared);
  const families: Family[] = common.filter(isUnicast);
  const extensions: AgreedExtensions = agreeExtensions(options, shared, common);
  const holdTime: number = Math.min(options.holdTime ?? HOLD_TIME, open.holdTime);
  const sending: Link = {
    localAs: options.localAs,
    remoteAs,
    localAddress,
    families,
    flowFamilies: extensions.flowFamilies,
    confederation: options.inConfederation,
    fourOctetAs: has(FOUR_OCTET_AS),
    extendedMessages: has(EXTENDED_MESSAGE),
    extendedNextHop: extensions.extendedNextHop,
    addPath: extensions.addPaths?.send,
  };
  // RFC 8654 §4 and RFC 8950 §4: the peer may use these once we have offered to take them.
  const receiving: Link = {
    ...sending,
    extendedMessages: ours.length > 0,
    extendedNextHop: takesExtendedNextHop(ours),
    addPath: extensions.addPaths?.receive,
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
    localCapabilities: ours.map(capabilityName),
    remoteCapabilities: theirs.map(capabilityName),
    routeRefresh: has(ROUTE_REFRESH),
    ...extensions,
    writer: new Bgp4Writer(edition, sending),
  };
  return { agreement, sending, receiving };
}
