// A whole flow: its rule, and the attributes that say what to do.

import { listed, ValueError } from "../errors.js";
import type { PathAttributes } from "../routes/attributes.js";
import { decodeAttributes, encodeAttributes } from "../routes/canonical.js";
import { formatCommunity, parseCommunity } from "../routes/communities.js";
import { chunks, concat } from "../wire/octets.js";
import { actionOf, decodeFlowActions, encodeFlowActions } from "./actions.js";
import { checkKeys } from "./keys.js";
import { decodeFlowMatch, encodeFlowMatch } from "./match.js";
import { FLOW_FAMILIES } from "./rules.js";
import type { Flow, FlowChange, FlowFamily } from "./types.js";

function flowFamilyOf({ family, match }: Flow): FlowFamily {
  if (family === undefined) {
    const isIpv6: boolean = `${match?.destination}${match?.source}`.includes(":");
    return isIpv6 || match?.flowLabel !== undefined ? "flow6" : "flow4";
  }
  if (FLOW_FAMILIES.includes(family)) return family;
  throw new ValueError(`family is ${family}; use ${FLOW_FAMILIES.join(" or ")}`);
}

/** A flow of our own, as one rule with its attributes. Throws a `ValueError` that names the key. */
export function encodeFlow(flow: Flow): FlowChange {
  checkKeys("a flow", flow, ["family", "match", "then", "communities"]);
  const family: FlowFamily = flowFamilyOf(flow);
  const rule: Uint8Array = encodeFlowMatch(family, flow.match);
  const all: Uint8Array[] = [
    ...chunks(encodeFlowActions(flow.then), 8),
    ...listed("communities", flow.communities ?? []).map(
      (text: string): Uint8Array => parseCommunity(String(text)),
    ),
  ];
  const ofSize = (size: number): string[] =>
    all.filter(({ length }: Uint8Array): boolean => length === size).map(formatCommunity);
  const attributes: Uint8Array = encodeAttributes({
    origin: "igp",
    asPath: [],
    nextHop: "0.0.0.0",
    communities: ofSize(4),
    extendedCommunities: ofSize(8),
    largeCommunities: ofSize(12),
  });
  return { family, rules: [rule], attributes };
}

/** A rule and its canonical attributes in readable form. Throws a `MessageError` for a bad rule. */
export function decodeFlow(family: FlowFamily, rule: Uint8Array, attributes?: Uint8Array): Flow {
  const flow: Flow = { family, match: decodeFlowMatch(family, rule) };
  if (!attributes) return flow;
  const readable: PathAttributes = decodeAttributes(attributes);
  const extended: Uint8Array[] = (readable.extendedCommunities ?? []).map(parseCommunity);
  const communities: string[] = [
    ...(readable.communities ?? []),
    ...extended.filter((one: Uint8Array): boolean => !actionOf(one)).map(formatCommunity),
    ...(readable.largeCommunities ?? []),
  ];
  const then: Flow["then"] = decodeFlowActions(concat(...extended));
  return { ...flow, then, ...(communities.length > 0 && { communities }) };
}

function words(part: object): string {
  return Object.entries(part)
    .filter(([, value]: [string, unknown]): boolean => value !== undefined && value !== false)
    .map(([key, value]: [string, unknown]): string => {
      const name: string = key.replace(/[A-Z]/g, "-$&").toLowerCase();
      return value === true ? name : `${name} ${value}`;
    })
    .join(" ");
}

/** A flow in one line: `destination 10.0.0.1/32 protocol udp port 53,123 then discard`. */
export function formatFlow({ match, then }: Pick<Flow, "match" | "then">): string {
  if (then === undefined) return words(match);
  return `${words(match)} then ${typeof then === "string" ? then : words(then) || "accept"}`;
}
