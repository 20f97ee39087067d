// What an OPEN offers that changes how later messages read.

import type { AddPathFamily, Capability, OpenMessage, Parameter } from "@polybgp/bgp4";
import type { Family, Field, Protocol, WireFormat } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import { fieldsWithRole } from "../fields.js";
import { familyName } from "../readable/families.js";
import type { Reading } from "./reading.js";

export interface Offer {
  readonly protocol: Protocol;
  /** In full, where a capability gives it. */
  readonly as: number;
  readonly fourOctetAs: boolean;
  readonly extendedMessages: boolean;
  readonly sendsPathIds: readonly string[];
  readonly receivesPathIds: readonly string[];
  /** It names a mechanism, which may fill the Markers. */
  readonly authenticated: boolean;
}

const EXTENDED_MESSAGES: number = 6;
const RECEIVE: number = 1;
const SEND: number = 2;

function pathIdFamilies(capabilities: readonly Capability[], direction: number): string[] {
  return capabilities
    .flatMap((it: Capability): readonly AddPathFamily[] => ("families" in it ? it.families : []))
    .filter(({ sendReceive }: AddPathFamily): boolean => (sendReceive & direction) !== 0)
    .map(familyName);
}

function isUnicast(name: string): name is Family {
  return FAMILIES.includes(name as Family);
}

/** The families with path identifiers, of those that pass a test, if the OPENs settle them. */
function shared<T extends string>(
  sender: Offer | undefined,
  receiver: Offer | undefined,
  wanted: (name: string) => name is T,
): T[] | undefined {
  const sent: T[] | undefined = sender?.sendsPathIds.filter(wanted);
  const received: T[] | undefined = receiver?.receivesPathIds.filter(wanted);
  if (sent?.length === 0 || received?.length === 0) return [];
  return received && sent?.filter((name: T): boolean => received.includes(name));
}

/** Those beyond unicast. Unless `directed`, it is not known which of the two sent the message. */
export function otherPathIds(
  sender: Offer | undefined,
  receiver: Offer | undefined,
  directed: boolean,
): string[] | undefined {
  const isOther = (name: string): name is string => !isUnicast(name);
  const forth: string[] | undefined = shared(sender, receiver, isOther);
  return directed || String(forth) === String(shared(receiver, sender, isOther))
    ? forth
    : undefined;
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
  return {
    fourOctetAs: both(sender?.fourOctetAs, receiver?.fourOctetAs),
    extendedMessages: both(sender?.extendedMessages, receiver?.extendedMessages),
    addPath: shared(sender, receiver, isUnicast),
  };
}
