import { OctetWriter, ValueError } from "@polybgp/core";
import { packetsOfDump } from "../capture/connections.js";
import type { Capture, Packet } from "../capture/packet.js";
import { readPcap } from "../capture/pcap.js";
import { readPcapng } from "../capture/pcapng.js";
import { readHex } from "../input/hex.js";
import { readText } from "../input/text.js";
import { decodeCapture } from "./capture.js";
import { Conversation } from "./conversation.js";
import { findMessage, framesOf } from "./frames.js";
import type { Decoded, DecodeOptions } from "./types.js";

/** Raw octets are taken for BGP if a message starts this early, or if they are no more than this. */
const SEARCHED: number = 4096;

function readCapture(octets: Uint8Array): Capture | undefined {
  return readPcap(octets) ?? readPcapng(octets);
}

function readPasted(text: string): Capture | Uint8Array {
  const blocks: Uint8Array[] = readHex(text);
  const out: OctetWriter = new OctetWriter();
  for (const block of blocks) out.octets(block);
  const octets: Uint8Array = out.take();
  if (octets.length === 0) throw new ValueError("the input is empty");
  if (findMessage(octets, 0, 1) === 0) return octets;
  const packets: Packet[] = packetsOfDump(blocks);
  return readCapture(octets) ?? (packets.length > 0 ? { packets } : octets);
}

function readRaw(octets: Uint8Array): Uint8Array {
  if (octets[0] === 0x1f && octets[1] === 0x8b) {
    throw new ValueError("the input is compressed with gzip; unpack it first");
  }
  if (octets.length > SEARCHED && findMessage(octets, 0, SEARCHED) === SEARCHED) {
    throw new ValueError("the input is not hex, a pcap or pcapng file, or BGP messages");
  }
  return octets;
}

function readInput(input: Uint8Array | string): Capture | Uint8Array {
  if (typeof input === "string") return readPasted(input);
  const capture: Capture | undefined = readCapture(input);
  if (capture) return capture;
  const text: string | undefined = readText(input);
  return text === undefined ? readRaw(input) : readPasted(text);
}

function* decodeStream(octets: Uint8Array, conversation: Conversation): Generator<Decoded> {
  for (const { start, end } of framesOf(octets, true)) {
    yield conversation.read(octets.subarray(start, end));
  }
}

/** Decodes pasted hex, or a file of hex, raw messages, pcap or pcapng. Throws a `ValueError`. */
export function decode(input: Uint8Array | string, options: DecodeOptions = {}): Iterable<Decoded> {
  const conversation: Conversation = new Conversation(options);
  const content: Capture | Uint8Array = readInput(input);
  return "packets" in content
    ? decodeCapture(content, options)
    : decodeStream(content, conversation);
}
