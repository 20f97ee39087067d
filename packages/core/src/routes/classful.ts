import { MessageError } from "../errors.js";
import type { FieldRole } from "../wire/message.js";
import type { OctetReader } from "../wire/octet-reader.js";
import { OctetWriter } from "../wire/octet-writer.js";
import { uint32At } from "../wire/octets.js";
import { type Family, formatIpv4, parseIpv4 } from "./address.js";
import { nlriSize, nlriWord, writeIpv4Nlri } from "./nlri.js";
import type { WithheldReason } from "./writer.js";

/** The mask length of an address's class, or nothing for classes D and E. */
export function classLength(address: number): number | undefined {
  const first: number = address >>> 24;
  if (first < 128) return 8;
  if (first < 192) return 16;
  return first < 224 ? 24 : undefined;
}

/** The prefix length that a network number stands for, or nothing if it is no whole network. */
function networkLength(network: number): number | undefined {
  // RFC 1397: network 0.0.0.0 is the default route.
  if (network === 0) return 0;
  const length: number | undefined = classLength(network);
  return length !== undefined && network << length === 0 ? length : undefined;
}

/** Why a prefix cannot be sent as a network number, if it cannot. */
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

/** Appends a received network number as NLRI. Throws a `MessageError` if it is no whole network. */
export function readNetwork(out: OctetWriter, message: Uint8Array, offset: number): void {
  const network: number = uint32At(message, offset);
  const length: number | undefined = networkLength(network);
  if (length === undefined) {
    const cause: string = `${formatIpv4(network)} is not a class A, B or C network`;
    throw new MessageError("bad-network", cause, { offset });
  }
  writeIpv4Nlri(out, network, length);
}

/** Reads a network number as a field, whose value is the prefix that it stands for. */
export function networkField(reader: OctetReader, role: FieldRole): string {
  const network: string = reader.address("Network", 4, role);
  const length: number | undefined = networkLength(parseIpv4(network));
  if (length !== undefined) reader.describe(`${network}/${length}`);
  return network;
}

/** Why some prefix of a list cannot be sent as a network number, if one cannot. */
export function networksRefusal(family: Family, nlri: Uint8Array): WithheldReason | undefined {
  let reason: WithheldReason | undefined;
  for (let at = 0; at < nlri.length && !reason; at += nlriSize(nlri[at])) {
    reason = classfulRefusal(family, nlriWord(nlri, at, 0) >>> 0, nlri[at]);
  }
  return reason;
}

/** The prefixes of a list that are networks. Withdrawing any other would name the wrong one. */
export function networksOnly(family: Family, nlri: Uint8Array): Uint8Array {
  if (!networksRefusal(family, nlri)) return nlri;
  const kept: OctetWriter = new OctetWriter();
  for (let at = 0; at < nlri.length; at += nlriSize(nlri[at])) {
    const prefix: Uint8Array = nlri.subarray(at, at + nlriSize(nlri[at]));
    if (!networksRefusal(family, prefix)) kept.octets(prefix);
  }
  return kept.view();
}
