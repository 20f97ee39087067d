import { OctetWriter } from "@polybgp/core";
import type { Packet } from "./packet.js";
import type { Endpoint, Segment } from "./segment.js";

/** The packet by which a run was whole up to `end`. */
export interface Arrival {
  readonly end: number;
  readonly packet: Packet;
}

/** A stretch of a stream with nothing missing. */
export interface Run {
  readonly octets: Uint8Array;
  readonly arrivals: readonly Arrival[];
  /** The octets that the capture lacks just before it. */
  readonly missing: number;
  /** It starts where the stream does, so with a whole message. */
  readonly fromStart: boolean;
}

interface Piece {
  readonly position: number;
  readonly payload: Uint8Array;
  readonly packet: Packet;
}

/** One direction of a TCP connection, put back in order. */
export class Flow {
  readonly source: Endpoint;
  readonly destination: Endpoint;
  /** Its packets of which the capture kept only the start. */
  cut = 0;
  private readonly pieces: Piece[] = [];
  private readonly firstSequence: number;
  private readonly synchronized: boolean;
  /** Of the last segment. Unlike a sequence number, it does not wrap. */
  private position = 0;

  constructor(first: Segment) {
    this.source = first.source;
    this.destination = first.destination;
    this.firstSequence = payloadSequence(first);
    this.synchronized = first.syn;
  }

  /** Whether a segment opens another connection between the same ports. */
  isReplacedBy(segment: Segment): boolean {
    return segment.syn && payloadSequence(segment) !== this.firstSequence;
  }

  add(segment: Segment, packet: Packet): void {
    const { payload } = segment;
    if (segment.cut) this.cut++;
    if (payload.length === 0) return;
    this.position += (payloadSequence(segment) - this.firstSequence - this.position) | 0;
    this.pieces.push({ position: this.position, payload, packet });
  }

  /** The stream, each octet once, cut wherever some are missing. */
  runs(): Run[] {
    const pieces: Piece[] = this.pieces.toSorted(
      (a: Piece, b: Piece): number => a.position - b.position,
    );
    const runs: Run[] = [];
    const out: OctetWriter = new OctetWriter();
    let arrivals: Arrival[] = [];
    let missing = 0;
    let next: number = this.synchronized ? 0 : (pieces[0]?.position ?? 0);
    const finishRun = (): void => {
      if (out.length === 0) return;
      const fromStart: boolean = this.synchronized && missing === 0;
      runs.push({ octets: out.take(), arrivals, missing, fromStart });
      arrivals = [];
    };
    for (const { position, payload, packet } of pieces) {
      if (position + payload.length <= next) continue;
      if (position > next) {
        finishRun();
        missing = position - next;
      }
      out.octets(payload, Math.max(0, next - position));
      next = position + payload.length;
      // Octets that came early could not be read until those before them had come.
      const before: Packet = arrivals.at(-1)?.packet ?? packet;
      arrivals.push({ end: out.length, packet: before.number > packet.number ? before : packet });
    }
    finishRun();
    return runs;
  }
}

function payloadSequence({ sequence, syn }: Segment): number {
  return syn ? (sequence + 1) >>> 0 : sequence;
}
