import type { WithheldReason } from "@polybgp/core";

/** Why a route is withheld, and what would get it across. */
export interface Withholding {
  readonly reason: WithheldReason;
  readonly why: string;
  readonly remedy: string;
}

const WORDS: Readonly<Record<WithheldReason, readonly [why: string, remedy: string]>> = {
  subnet: [
    "The prefix is longer than its class, so it is only a part of a class A (/8), B (/16) or C (/24) network. The peer's version sends no prefix lengths, and announcing the whole network would claim addresses that nobody announced.",
    "If the whole network is yours, configure it as an aggregate.",
  ],
  supernet: [
    "The prefix is shorter than its class, so it spans several class A (/8), B (/16) or C (/24) networks. The peer's version sends no prefix lengths, so it can announce only one network at a time.",
    "List it under the peer's split, with a split-limit that holds all its networks.",
  ],
  "atomic-aggregate": [
    "The supernet would have to be split, which its ATOMIC_AGGREGATE forbids.",
    "Send the peer a default route instead.",
  ],
  family: [
    "The peering does not carry these addresses. Before BGP-4 there are only IPv4's classes A, B and C.",
    "Peer over BGP-4, with the family in families on both sides.",
  ],
  "four-octet-as": [
    "The path has four-octet AS numbers that the peer could not pass on with loops still detectable: any in BGP-1, and in BGP-2 and BGP-3 two or more that would read as AS 23456.",
    "Send the peer a default route, or an aggregate that covers the route.",
  ],
  "empty-path": [
    "The path is empty, as our own routes' are towards an internal peer, and a BGP-1 UPDATE needs at least one AS.",
    "Use BGP-2 or later within the AS.",
  ],
  "too-large": [
    "The attributes and one prefix do not fit in one message of the peer's version.",
    "Prepend less, or remove communities in the export policy.",
  ],
  loop: [
    "The path already has the peer's AS, and BGP-1 sends no route that would loop (RFC 1105 §5).",
    "None is needed: the route has been there before.",
  ],
  stale: [
    "The route is kept as long-lived stale while its source is down (RFC 9494), and the peer could not tell it from a working one.",
    "None is needed: it is sent again when its source is back.",
  ],
  refused: [
    "The BGP-1 peer answered the UPDATE that carried this network with a NOTIFICATION. It is sent again only when the route changes or is refreshed.",
    "See the peer's log for its reason, or leave the network out in the export policy.",
  ],
  "next-hop": [
    "There is no next hop of the route's family that the peer could use.",
    "Set next-hop-ipv4 or next-hop-ipv6 for the peer, or a next hop in the export policy.",
  ],
};

/** A reason for withholding a route, in words. */
export function explainWithholding(reason: WithheldReason): Withholding {
  const [why, remedy] = WORDS[reason];
  return { reason, why, remedy };
}

/** Every reason for withholding a route, in words. */
export function listWithholdings(): Withholding[] {
  return (Object.keys(WORDS) as WithheldReason[]).map(explainWithholding);
}

/** The address classes, on which the reasons `subnet` and `supernet` rest. */
export const ADDRESS_CLASSES: string =
  "Before BGP-4, the first octet of an address fixed the size of its network: 1 to 127 is class A, a /8; 128 to 191 is class B, a /16; and 192 to 223 is class C, a /24.";
