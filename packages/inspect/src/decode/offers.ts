// What an OPEN offers that changes how later messages read.

import type { AddPathFamily, Capability, OpenMessage, Parameter } from "@polybgp/bgp4";
import type { Family, Field, Protocol, WireFormat } from "@polybgp/core";
import { fieldsWithRole } from "../fields.js";
import type { Reading } from "./reading.js";

export interface Offer {
  readonly protocol: Protocol;
  /** In full, where a capability gives it. */
  readonly as: number;
  readonly fourOctetAs: boolean;
  readonly extendedMessages: boolean;
  readonly sendsPathIds: readonly Family[];
  readonly receivesPathIds: readonly Family[];
  /** It names a mechanism, which may fill the Markers. */
  readonly authenticated: boolean;
}

const EXTENDED_MESSAGES: number = 6;
const RECEIVE: number = 1;
const SEND: number = 2;
const UNICAST: number = 1;
const FAMILY_BY_AFI: readonly (Family | undefined)[] = [undefined, "ipv4", "ipv6"];

function pathIdFamilies(capabilities: readonly Capability[], direction: number): Family[] {
  return capabilities
    .flatMap((it: Capability): readonly AddPathFamily[] => ("families" in it ? it.families : []))
    .flatMap(({ afi, safi, sendReceive }: AddPathFamily): Family | [] =>
      safi === UNICAST && sendReceive & direction ? (FAMILY_BY_AFI[afi] ?? []) : [],
    );
}

/** The offer of an OPEN of any version; those before BGP-4 have no parameters. */
export function offerOf({ protocol, message, fields }: Reading, octets: Uint8Array): Offer {
  const { as, parameters = [] } = message as OpenMessage;
  const capabilities: Capability[] = parameters.flatMap((it: Parameter): readonly Capability[] =>
    "capabilities" in it ? it.capabilities : [],
  );
  const [fullAs]: number[] = capabilities.flatMap((it: Capability): number[] =>
    "as" in it ? [it.as] : [],
  );
  return {
    protocol,
    as: fullAs ?? as,
    fourOctetAs: fullAs !== undefined,
    extendedMessages: capabilities.some((it: Capability): boolean => it.code === EXTENDED_MESSAGES),
    sendsPathIds: pathIdFamilies(capabilities, SEND),
    receivesPathIds: pathIdFamilies(capabilities, RECEIVE),
    authenticated: fieldsWithRole(fields, "authentication").some(
      ({ offset }: Field): boolean => octets[offset] !== 0,
    ),
  };
}

/** What the OPENs that were seen settle for the sender. One that offers nothing settles it alone. */
export function settle(sender: Offer | undefined, receiver: Offer | undefined): WireFormat {
  const both = (a: boolean | undefined, b: boolean | undefined): boolean | undefined =>
    a === false || b === false ? false : a && b;
  const sent: readonly Family[] | undefined = sender?.sendsPathIds;
  const received: readonly Family[] | undefined = receiver?.receivesPathIds;
  const shared: Family[] | undefined =
    received && sent?.filter((family: Family): boolean => received.includes(family));
  return {
    fourOctetAs: both(sender?.fourOctetAs, receiver?.fourOctetAs),
    extendedMessages: both(sender?.extendedMessages, receiver?.extendedMessages),
    addPath: sent?.length === 0 || received?.length === 0 ? [] : shared,
  };
}
