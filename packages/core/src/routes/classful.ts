import type { WithheldReason } from "../protocol.js";
import type { Family } from "./address.js";

/** The mask length of an address's class, or nothing for classes D and E. */
export function classLength(address: number): number | undefined {
  const first: number = address >>> 24;
  if (first < 128) return 8;
  if (first < 192) return 16;
  return first < 224 ? 24 : undefined;
}

/** The prefix length that a network number stands for, or nothing if it is no whole network. */
export function networkLength(network: number): number | undefined {
  // RFC 1397: network 0.0.0.0 is the default route.
  if (network === 0) return 0;
  const length: number | undefined = classLength(network);
  return length !== undefined && network << length === 0 ? length : undefined;
}

/** Why a prefix cannot be said as a network number, if it cannot. */
export function classfulRefusal(
  family: Family,
  address: number,
  length: number,
): WithheldReason | undefined {
  const natural: number | undefined = classLength(address);
  if (family !== "ipv4" || natural === undefined) return "family";
  if (length === 0) return undefined;
  if (length < natural) return "supernet";
  // 0.0.0.0/8 would be read as the default route, which claims every address.
  return length > natural || address === 0 ? "subnet" : undefined;
}

/** The network numbers that make up a supernet, or nothing if there are more than `limit`. */
export function classfulNetworks(
  address: number,
  length: number,
  limit: number,
): number[] | undefined {
  const networks: number[] = [];
  const end: number = (address >>> 0) + 2 ** (32 - length);
  for (let network: number = address >>> 0; network < end; ) {
    const natural: number | undefined = classLength(network);
    if (natural === undefined) break;
    // Networks 0 and 127 are nobody's.
    const usable: boolean = network !== 0 && network >>> 24 !== 127;
    if (usable && networks.push(network) > limit) return undefined;
    network += 2 ** (32 - natural);
  }
  return networks;
}
