// Links and addresses, as <linux/if_link.h> and <linux/if_addr.h> lay them out.

import { formatAddress } from "@polybgp/core/toolkit";
import { AF, attributeOf, Header, textOf } from "./messages.js";

const LinkAt = { INDEX: 20, FLAGS: 24, ATTRIBUTES: 32 } as const;
const AddressAt = {
  FAMILY: Header.BODY,
  LENGTH: 17,
  FLAGS: 18,
  INDEX: 20,
  ATTRIBUTES: 24,
} as const;
const LinkFlag = { UP: 0x1, LOWER_UP: 0x10000 } as const;
const AddressFlag = { TEMPORARY: 0x1, DAD_FAILED: 0x8, DEPRECATED: 0x20, TENTATIVE: 0x40 } as const;
const IFLA_IFNAME = 3;
const IFA_ADDRESS = 1;
const IFA_LOCAL = 2;

/** A network interface. */
export interface Link {
  /** A link that is deleted and made again gets another. */
  readonly index: number;
  readonly name: string;
  /** It is switched on, and has carrier. */
  readonly up: boolean;
}

/** One of the host's IPv4 or IPv6 addresses. */
export interface Address {
  /** The index of its link, whatever label it has. */
  readonly link: number;
  readonly address: string;
  readonly prefixLength: number;
  /** The far end of a point-to-point link. The prefix length is then that address's. */
  readonly peer?: string;
  /** Missing for an address that is fit for lasting use (RFC 4862 §2, RFC 8981). */
  readonly condition?: "tentative" | "duplicate" | "deprecated" | "temporary";
}

/** Whether the link of an RTM_NEWLINK is up. */
export function isUp(message: Buffer): boolean {
  const flags: number = message.readUInt32LE(LinkAt.FLAGS);
  return (flags & LinkFlag.UP) !== 0 && (flags & LinkFlag.LOWER_UP) !== 0;
}

/** Reads an RTM_NEWLINK. */
export function readLink(message: Buffer): Link {
  return {
    index: message.readUInt32LE(LinkAt.INDEX),
    name: textOf(message, LinkAt.ATTRIBUTES, IFLA_IFNAME) ?? "",
    up: isUp(message),
  };
}

function conditionOf(family: number, flags: number): Address["condition"] {
  if (flags & AddressFlag.DAD_FAILED) return "duplicate";
  if (flags & AddressFlag.TENTATIVE) return "tentative";
  if (flags & AddressFlag.DEPRECATED) return "deprecated";
  // In IPv4 the same bit marks a secondary address, which is as good as any.
  return family === AF.ipv6 && flags & AddressFlag.TEMPORARY ? "temporary" : undefined;
}

/** Reads an RTM_NEWADDR. Nothing for other families than IPv4 and IPv6. */
export function readAddress(message: Buffer): Address | undefined {
  const family: number = message[AddressAt.FAMILY];
  const far: Buffer | undefined = attributeOf(message, AddressAt.ATTRIBUTES, IFA_ADDRESS);
  const own: Buffer | undefined = attributeOf(message, AddressAt.ATTRIBUTES, IFA_LOCAL) ?? far;
  if (!own || (family !== AF.ipv4 && family !== AF.ipv6)) return undefined;
  const condition: Address["condition"] = conditionOf(family, message[AddressAt.FLAGS]);
  return {
    link: message.readUInt32LE(AddressAt.INDEX),
    address: formatAddress(own),
    prefixLength: message[AddressAt.LENGTH],
    ...(far && !far.equals(own) && { peer: formatAddress(far) }),
    ...(condition && { condition }),
  };
}
