import type { Link, LinkType, Protocol, WireFormat } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import { present, read } from "../decode/reading.js";
import type { DecodedMessage } from "../decode/types.js";
import { infoOf, protocolNamed, type VersionInfo, type VersionName } from "../versions.js";
import { notesOn } from "./history.js";
import type { Withholding } from "./reasons.js";

/** Which versions to compare. */
export interface VersionOptions {
  /** Default: the latest edition of each version. */
  readonly versions?: readonly VersionName[];
}

/** The peer that the messages are sent to. */
export interface PeerOptions extends VersionOptions {
  /** It is in our own AS. */
  readonly internal?: boolean;
  /** For BGP-1. Default: horizontal. */
  readonly linkType?: LinkType;
  /** False for a peer that offers no capabilities, and so has two-octet AS numbers and IPv4. */
  readonly capabilities?: boolean;
}

/** One version's message for a route or an event, or why it has none. */
export interface Rendition extends VersionInfo {
  readonly message?: DecodedMessage;
  /** What the peer will not learn of a route, in words. */
  readonly losses: readonly string[];
  /** What a reader should know of the message, such as the parts that are younger than its RFC. */
  readonly notes?: readonly string[];
  readonly withheld?: Withholding;
  /** Why there is no message, in a sentence. */
  readonly absence?: string;
}

/** Our AS where none is given. It is one of those kept for documentation (RFC 5398). */
export const EXAMPLE_AS: number = 64496;

/** The AS of the peer: ours, or one that stands in no path. */
export function peerAs(localAs: number, { internal }: PeerOptions): number {
  if (internal) return localAs;
  return localAs === 65535 ? EXAMPLE_AS : 65535;
}

/** A peering of one version, with all that its edition can agree on. */
export function linkFor(protocol: Protocol, localAs: number, options: PeerOptions): Link {
  const newest: boolean = protocol.edition === protocolNamed(4).edition;
  const capable: boolean = newest && (options.capabilities ?? true);
  return {
    localAs,
    remoteAs: peerAs(localAs, options),
    localAddress: "192.0.2.1",
    linkType: options.linkType,
    fourOctetAs: capable,
    families: capable ? FAMILIES : ["ipv4"],
  };
}

export function withMessage(
  protocol: Protocol,
  octets: Uint8Array,
  format: WireFormat = {},
): Rendition {
  const message: DecodedMessage = present(read(protocol, octets, format), octets);
  return { ...infoOf(protocol), message, losses: [], notes: notesOn(message) };
}

export function withoutMessage(protocol: Protocol, absence: string): Rendition {
  return { ...infoOf(protocol), losses: [], absence };
}
