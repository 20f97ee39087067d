// What a message with readable forms is about, in a few words.

import type { Message } from "@polybgp/core";
import { AttributeCode, fromHex, uint16At } from "@polybgp/core/toolkit";
import { counted } from "../words.js";
import type { Gloss } from "./explain.js";
import { communityWords } from "./extended-communities.js";
import { familyNamed, familyTitle } from "./families.js";
import type { Entries } from "./layout.js";
import { routeWords } from "./multiprotocol.js";

type Attribute = Gloss & { readonly code: number; readonly data?: string };

const FLOW_ACTION: RegExp = /^(traffic-|redirect)/;
const REFRESHES: readonly string[] = ["asks for", "begins to resend", "has resent"];

function flowActions(attributes: readonly Attribute[]): string {
  const communities = attributes
    .filter(
      ({ code }: Attribute): boolean => code === AttributeCode.EXTENDED_COMMUNITIES || code === 25,
    )
    .flatMap(({ readable = [] }: Attribute): unknown => readable) as Entries[];
  const actions: string[] = communities
    .filter(({ type }: Entries): boolean => FLOW_ACTION.test(String(type)))
    .map((it: Entries): string =>
      it.bytesPerSecond === 0 || it.packetsPerSecond === 0 ? "discard" : communityWords(it),
    );
  return actions.length > 0 ? ` then ${actions.join(", ")}` : "";
}

function routesGist(verb: string, code: number, attributes: readonly Attribute[]): string[] {
  const { data, readable, malformed } =
    attributes.find((it: Attribute): boolean => it.code === code) ?? {};
  if (data === undefined) return [];
  const start: Uint8Array = fromHex(data.slice(0, 6));
  const title: string = familyTitle({ afi: uint16At(start, 0), safi: start[2] });
  if (malformed) return [`${verb} ${title} routes that cannot be read: ${malformed}`];
  const { nlri, withdrawn = nlri, data: unread } = (readable ?? {}) as Entries;
  if (typeof unread === "string")
    return [`${verb} ${counted(unread.length / 2, "octet")} of ${title} routes`];
  const routes = (withdrawn ?? []) as Entries[];
  if (routes.length === 0) return [];
  const more: string = routes.length > 1 ? ` and ${routes.length - 1} more` : "";
  const then: string = nlri && routes[0].match ? flowActions(attributes) : "";
  return [`${verb} ${title} ${routeWords(routes[0])}${more}${then}`];
}

/** What an UPDATE says beyond unicast routes, or what a ROUTE-REFRESH asks. */
export function gistOf(message: Message): string[] {
  const { type, family, subtype = 0, endOfRib, attributes = [] } = message as Message & Entries;
  if (endOfRib) return [`End-of-RIB for ${familyTitle(familyNamed(endOfRib))}`];
  if (type === "route-refresh" && family) {
    return [
      `${REFRESHES[subtype as number] ?? `subtype ${subtype} for`} the ${familyTitle(familyNamed(family))} routes`,
    ];
  }
  const all = attributes as unknown as Attribute[];
  return [
    ...routesGist("withdraws", AttributeCode.MP_UNREACH_NLRI, all),
    ...routesGist("announces", AttributeCode.MP_REACH_NLRI, all),
  ];
}
