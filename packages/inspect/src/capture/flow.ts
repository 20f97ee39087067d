import type { Stamp } from "./packet.js";
import type { Segment } from "./segment.js";

/** The next octets of a stream. */
export interface Stretch {
  readonly octets: Uint8Array;
  /** The octets that the capture lacks just before them. */
  readonly missing: number;
}

interface Piece {
  readonly position: number;
  readonly payload: Uint8Array;
  /** The number of its packet. */
  readonly number: number;
}

const MOST_PEEKED = 64;

function payloadSequence({ sequence, syn }: Segment): number {
  return syn ? (sequence + 1) >>> 0 : sequence;
}

/**
 * One direction of a TCP connection, put back in order. Segments are added some way ahead of the
 * packet that is being read, which tells a segment that is late from one that is lost.
 */
export class Flow {
  /** The capture has its SYN, and so its first octet. */
  readonly synchronized: boolean;
  /** Its segments that brought nothing new. */
  repeats = 0;
  /** By position. */
  private pieces: Piece[] = [];
  private readonly firstSequence: number;
  /** Of the last segment. Unlike a sequence number, it does not wrap. */
  private position = 0;
  /** Of the next octet to give, once the first is known. */
  private next: number | undefined;
  private acknowledged = false;

  constructor(first: Segment) {
    this.firstSequence = payloadSequence(first);
    this.synchronized = first.syn;
    if (first.syn) this.next = 0;
  }

  /** Whether a segment opens another connection between the same ports. */
  isReplacedBy(segment: Segment): boolean {
    return segment.syn && payloadSequence(segment) !== this.firstSequence;
  }

  /** Once the other end has what came before the first segment, none of that will be sent again. */
  acknowledge(sequence: number): void {
    this.acknowledged ||= ((sequence - this.firstSequence) | 0) >= 0;
  }

  add(segment: Segment, { number }: Stamp): void {
    this.position += (payloadSequence(segment) - this.firstSequence - this.position) | 0;
    const { position, pieces } = this;
    const before: number = pieces.findLastIndex((it: Piece): boolean => it.position <= position);
    pieces.splice(before + 1, 0, { position, payload: segment.payload.slice(), number });
  }

  /** Whether octets up to this packet wait for earlier ones, which no packet so far has. */
  isWaiting({ number }: Stamp): boolean {
    const first: Piece | undefined = this.pieces[0];
    if (!first || first.number > number) return false;
    return this.next === undefined ? !this.acknowledged : first.position > this.next;
  }

  /** The next octets that can be read by this packet. Those that are waited for count as lost. */
  take({ number }: Stamp): Stretch | undefined {
    for (const { pieces } = this; pieces.length > 0; this.repeats++) {
      const from: number = Math.max(pieces[0].position, this.next ?? Number.NEGATIVE_INFINITY);
      let index = 0;
      while (pieces[index]?.position <= from && pieces[index].number > number) index++;
      if (!(pieces[index]?.position <= from)) return undefined;
      const [{ position, payload }] =
        index === 0 ? [pieces.shift() as Piece] : pieces.splice(index, 1);
      if (position + payload.length <= from) continue;
      const missing: number = from - (this.next ?? from);
      this.next = position + payload.length;
      return { octets: payload.subarray(from - position), missing };
    }
    return undefined;
  }

  /** The next segments' octets, up to a gap or about `length`, without taking them. */
  peek(length: number): Uint8Array[] {
    const ahead: Uint8Array[] = [];
    let next: number = this.next ?? 0;
    for (const { position, payload } of this.pieces.slice(0, MOST_PEEKED)) {
      if (position > next || next - (this.next ?? 0) >= length) break;
      ahead.push(payload.subarray(next - position));
      next = Math.max(next, position + payload.length);
    }
    return ahead;
  }

  /** Forgets the octets that wait. */
  clear(): void {
    this.pieces = [];
  }
}
