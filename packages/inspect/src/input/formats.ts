// Files that are no capture and no stream of messages, each named with what to do about it.

import { toHex, uint16At, uint32At } from "@polybgp/core/toolkit";

const convert = (name: string): string =>
  `${name}; convert it with editcap -F pcapng, which comes with Wireshark`;
const unpack = (name: string, tool: string): string =>
  `compressed with ${name}; pipe it through ${tool} -dc`;
const streamed = (name: string): string => `compressed with ${name}; unpack it first`;

/** By the hex of their first octets. */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^1f8b08/, streamed("gzip")],
  [/^425a683[1-9]/, streamed("bzip2")],
  [/^28b52ffd/, streamed("zstd")],
  [/^fd377a585a00/, unpack("xz", "xz")],
  [/^04224d18/, unpack("LZ4", "lz4")],
  [/^1f9d90/, unpack("compress", "gzip")],
  [/^504b0304/, "a zip archive; take the capture out of it first"],
  [/^377abcaf271c/, "a 7z archive; take the capture out of it first"],
  [/^526172211a07/, "a RAR archive; take the capture out of it first"],
  [/^.{514}7573746172/, "a tar archive; take the capture out of it first"],
  [/^736e6f6f70000000/, convert("a snoop capture")],
  [/^(474d4255|52545353)/, convert("a Network Monitor capture")],
  [/^5452534e494646/, convert("a Sniffer capture")],
  [/^58435000/, convert("a NetXRay capture")],
  [/^7f766572/, convert("an OmniPeek capture")],
  [/^255044462d/, "a PDF document; copy the hex out of it"],
  [/^(89504e47|ffd8ff|47494638)/, "an image"],
  [/^7f454c46/, "a program"],
];

/** RFC 6396 §4 and appendix B: the types that hold BGP. */
const MRT_TYPES: readonly number[] = [5, 9, 10, 12, 13, 16, 17];
const MRT_HEADER = 12;

function isMrtHeader(octets: Uint8Array, at: number): boolean {
  const length: number = uint32At(octets, at + 8);
  const known: boolean = MRT_TYPES.includes(uint16At(octets, at + 4));
  return known && uint16At(octets, at + 6) < 16 && length > 0 && length < 2 ** 24;
}

/** A record's header, and another or the end behind it, as far as the octets go. */
function isMrt(octets: Uint8Array): boolean {
  const next: number = MRT_HEADER + uint32At(octets, 8);
  return isMrtHeader(octets, 0) && (next + MRT_HEADER > octets.length || isMrtHeader(octets, next));
}

/** What a file that starts with these octets is, if it is of a kind that `decode` does not read. */
export function otherFormat(start: Uint8Array): string | undefined {
  const hex: string = toHex(start.subarray(0, 512));
  for (const [signature, words] of SIGNATURES) if (signature.test(hex)) return words;
  return isMrt(start) ? "an MRT file; read it with polybgp mrt dump" : undefined;
}
