// Frames in pasted hex, which names no link and does not always mark where a frame ends.

import { LINKS, type Unwrap } from "./links.js";
import type { Packet } from "./packet.js";
import { type NoSegment, readSegment, type Segment } from "./segment.js";

const ETHERNET = 1;
/** How far the next frame is looked for: past a few that are not TCP. */
const SEARCHED = 4096;
/** The most that may follow a datagram in its frame: Ethernet's padding and check sequence. */
const MAX_TRAILER = 10;

/** The length of a TCP packet's frame, without its trailer. */
function frameLength(octets: Uint8Array, linkType: number): number | undefined {
  const segment: Segment | NoSegment = readSegment(octets, LINKS.get(linkType) as Unwrap);
  if (typeof segment === "string") return undefined;
  return segment.payload.byteOffset + segment.payload.length - octets.byteOffset;
}

function linkOf(block: Uint8Array): number | undefined {
  return [...LINKS.keys()].find((type: number): boolean => frameLength(block, type) !== undefined);
}

/** Cuts a block into its TCP packets, and whatever lies between them. */
function* framesIn(block: Uint8Array): Generator<Omit<Packet, "number">> {
  const linkType: number = linkOf(block) ?? ETHERNET;
  let end = 0;
  for (let at = 0; at < Math.min(block.length, end + SEARCHED); ) {
    const length: number | undefined = frameLength(block.subarray(at), linkType);
    if (length !== undefined) {
      if (at - end > MAX_TRAILER) yield { octets: block.subarray(end, at) };
      end = at + length;
      yield { linkType, octets: block.subarray(at, end) };
    }
    at += length ?? 1;
  }
  if (end === 0 || block.length - end > MAX_TRAILER) yield { octets: block.subarray(end) };
}

/** The blocks of a paste as packets, or none if no block has a TCP packet. */
export function packetsIn(blocks: readonly Uint8Array[]): Packet[] {
  const packets: Packet[] = blocks
    .flatMap((block: Uint8Array): Omit<Packet, "number">[] => [...framesIn(block)])
    .map((frame: Omit<Packet, "number">, at: number): Packet => ({ ...frame, number: at + 1 }));
  return packets.some(({ linkType }: Packet): boolean => linkType !== undefined) ? packets : [];
}
