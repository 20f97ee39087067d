// One TCP connection of a capture: what it carries, and the messages of each direction.

import { concat, toHex } from "@polybgp/core/toolkit";
import { Flow, type Stretch } from "../capture/flow.js";
import type { Stamp } from "../capture/packet.js";
import { formatEndpoint, type Segment } from "../capture/segment.js";
import { counted } from "../words.js";
import { type Carried, carriedBy, SEARCHED } from "./carried.js";
import type { Side } from "./conversation.js";
import { Framer } from "./framer.js";
import { remark } from "./remark.js";
import type { Decoded, DecodeOptions, Place } from "./types.js";

const BGP_PORT = 179;

/** One direction of a connection. */
export interface Direction {
  readonly flow: Flow;
  readonly side: Side;
  readonly source: string;
  readonly destination: string;
  /** Nothing, once it is known to carry something else. */
  framer?: Framer<Stamp>;
  /** No octet is missing between the SYN and what its framer has. */
  fromStart: boolean;
}

/** The messages of a TCP connection. Its packets are added, and later read, in their order. */
export class TcpConnection {
  readonly directions: Direction[] = [];
  packets = 0;
  /** Its packets of which the capture kept only the start. */
  cut = 0;
  /** Nothing, until its first octets tell. */
  carried?: Carried;
  private readonly options: DecodeOptions;
  /** It is on a port that is taken to be BGP's, whatever it looks like. */
  private readonly expected: boolean;

  constructor({ source, destination }: Segment, options: DecodeOptions) {
    this.options = options;
    this.expected = (options.ports ?? [BGP_PORT]).some(
      (port: number): boolean => port === source.port || port === destination.port,
    );
  }

  /** The direction that a segment takes, or nothing if it opens another connection. */
  directionOf(segment: Segment, source: string): Direction | undefined {
    const { directions } = this;
    const known: Direction | undefined = directions.find(
      (it: Direction): boolean => it.source === source,
    );
    if (known) return known.flow.isReplacedBy(segment) ? undefined : known;
    directions.push({
      flow: new Flow(segment),
      side: directions.length as Side,
      source,
      destination: formatEndpoint(segment.destination),
      framer: new Framer(segment.syn),
      fromStart: segment.syn,
    });
    return directions.at(-1);
  }

  /** What a stretch of a direction, read at this packet, makes whole. */
  *read(direction: Direction, { octets, missing }: Stretch, stamp: Stamp): Generator<Decoded> {
    if (missing > 0) {
      if (direction.framer?.octets.length || this.carried) yield* this.messages(direction, true);
      if (!direction.framer) return;
      direction.framer = new Framer(false);
      direction.fromStart = false;
      const { source, destination } = direction;
      const where: string = `from ${source} to ${destination} before packet ${stamp.number}`;
      if (this.carried || this.expected) {
        yield remark(`the capture lacks ${counted(missing, "octet")} ${where}`);
      }
    }
    direction.framer?.add(octets, stamp);
    yield* this.messages(direction, false);
  }

  /** Whatever still waits for the rest of a message. */
  *finish(): Generator<Decoded> {
    for (const direction of this.directions) yield* this.messages(direction, true);
  }

  private *messages(direction: Direction, final: boolean): Generator<Decoded> {
    const { framer, side, source, destination } = direction;
    if (!framer) return;
    this.carried ??= this.recognize(direction, framer.octets, final);
    const { carried } = this;
    if (!carried) return;
    for (const { octets, lacks, tag } of framer.cut(carried.framing, final)) {
      const { number: packet, time } = tag;
      const place: Place = { packet, ...(time !== undefined && { time }), source, destination };
      const reason: string = `the capture lacks the ${lacks} of this message`;
      yield lacks
        ? { kind: "fragment", version: carried.reader.version, hex: toHex(octets), reason, place }
        : { ...carried.reader.read(octets, side), place };
    }
  }

  private recognize(direction: Direction, start: Uint8Array, final: boolean): Carried | undefined {
    if (start.length === 0) return undefined;
    const enough: boolean = final || start.length >= 2 * SEARCHED;
    // Midway, what looks like BGP may be within a message of BMP, which the octets ahead will show.
    const ahead: Uint8Array[] = direction.fromStart ? [] : direction.flow.peek(2 * SEARCHED);
    const carried: Carried | undefined = carriedBy(concat(start, ...ahead), this.options, {
      fromStart: direction.fromStart,
      expected: this.expected && (enough || !this.options.ports),
    });
    if (!carried && enough) {
      direction.framer = undefined;
      direction.flow.clear();
    }
    return carried;
  }
}
