import { BMP_FRAMING } from "../bmp/frames.js";
import { Monitor } from "../bmp/monitor.js";
import { Conversation, type Side } from "./conversation.js";
import { BGP_FRAMING, type Framing } from "./frames.js";
import type { DecodedMessage, DecodeOptions } from "./types.js";

/** A stream is ours if a message starts within the length of one. */
export const SEARCHED = 4096;

/** Reads the messages of one stream or connection in their order. */
export interface MessageReader {
  /** The version of the last message. */
  readonly version: number;
  read(octets: Uint8Array, side?: Side): DecodedMessage;
}

/** The protocol that a stream carries. */
export interface Carried {
  readonly framing: Framing;
  readonly reader: MessageReader;
}

/** What is known of a stream beside its octets. */
export interface Hints {
  /** Its first octet is there. */
  readonly fromStart?: boolean;
  /** It is BGP unless it shows otherwise. */
  readonly expected?: boolean;
}

/** What a stream that starts with these octets carries, if it is anything that we read. */
export function carriedBy(
  start: Uint8Array,
  options: DecodeOptions,
  { fromStart, expected }: Hints,
): Carried | undefined {
  const limit: number = Math.min(start.length, fromStart ? 1 : SEARCHED);
  const bgp: number = BGP_FRAMING.find(start, 0, limit);
  // BMP has messages of BGP within it, and a stream that begins midway may begin with one of those.
  const bmp: number = bgp === 0 && fromStart ? limit : BMP_FRAMING.find(start, 0, limit);
  if (bmp < limit && !(expected && bgp < bmp))
    return { framing: BMP_FRAMING, reader: new Monitor(options) };
  return expected || bgp < limit
    ? { framing: BGP_FRAMING, reader: new Conversation(options) }
    : undefined;
}
