import { HEADER_LENGTH } from "@polybgp/core/toolkit";
import { OctetQueue } from "../input/octet-queue.js";
import { type Frame, type Framing, MAX_FRAME } from "./frames.js";

/** What is, or should have been, one message, and the tag of the piece that it ends in. */
export interface Cut<T> extends Pick<Frame, "lacks"> {
  readonly octets: Uint8Array;
  readonly tag: T;
}

/** How much it can take to see that a message starts: the whole of one of BGP-1. */
const LOOK_AHEAD = 1024;

/** Cuts a stream that comes in pieces into messages, holding little more than one. */
export class Framer<T> {
  private readonly queue: OctetQueue = new OctetQueue();
  /** The pieces that wait, each with the number of its octets that do. */
  private readonly pieces: { left: number; readonly tag: T }[] = [];
  private inStep: boolean;
  /** There is no use in looking again before so many octets wait. */
  private wanted = 0;

  /** Unless `fromStart`, the stream may begin inside a message. */
  constructor(fromStart: boolean) {
    this.inStep = fromStart;
  }

  get octets(): Uint8Array {
    return this.queue.octets;
  }

  add(octets: Uint8Array, tag: T): void {
    this.queue.add(octets);
    this.pieces.push({ left: octets.length, tag });
  }

  /** The messages that are whole. With `final`, nothing more will come, and the rest is given too. */
  *cut(framing: Framing, final: boolean): Generator<Cut<T>> {
    const { queue } = this;
    while (queue.length > 0 && (final || queue.length >= this.wanted)) {
      const { octets } = queue;
      this.inStep ||= framing.begins(octets) && (final || octets.length >= HEADER_LENGTH);
      const { end, lacks } = this.inStep
        ? framing.frameAt(octets, 0)
        : {
            end: framing.find(octets, 0, Math.min(octets.length, MAX_FRAME)),
            lacks: "start" as const,
          };
      this.inStep ||= end === 0;
      if (end === 0) continue;
      const claimed: number | undefined = this.inStep
        ? framing.claimedLength(octets, 0)
        : undefined;
      const seen: boolean = octets.length >= (claimed ?? MAX_FRAME) + LOOK_AHEAD;
      const found: boolean = claimed === undefined && end < Math.min(octets.length, MAX_FRAME);
      if (!(final || end === claimed || found || seen)) {
        const known: boolean = octets.length >= HEADER_LENGTH && octets.length < (claimed ?? 0);
        this.wanted = known ? (claimed as number) : octets.length + (octets.length >> 4) + 1;
        return;
      }
      this.wanted = 0;
      yield { octets: queue.take(end), lacks, tag: this.tagAfter(end) };
    }
  }

  private tagAfter(length: number): T {
    const { pieces } = this;
    let used = 0;
    let left: number = length;
    while (pieces[used].left < left) left -= pieces[used++].left;
    const last: { left: number; readonly tag: T } = pieces[used];
    last.left -= left;
    pieces.splice(0, last.left === 0 ? used + 1 : used);
    return last.tag;
  }
}
