import type { Stretch } from "../capture/flow.js";
import { LINKS, type Unwrap } from "../capture/links.js";
import type { Packet, Stamp } from "../capture/packet.js";
import { formatEndpoint, type NoSegment, readSegment, type Segment } from "../capture/segment.js";
import { Skipped } from "../capture/skipped.js";
import { counted } from "../words.js";
import { type Direction, TcpConnection } from "./connection.js";
import { remark } from "./remark.js";
import type { Decoded, DecodeOptions } from "./types.js";

/** How far ahead a missing segment is looked for, before it counts as lost. */
const WINDOW = { packets: 16_384, octets: 2 ** 24, seconds: 300 } as const;
/** The connections that are remembered: so many that carry messages, and so many others. */
const MAX_CONNECTIONS = 8192;

/** A packet that waits to be read. Without a direction, it is the end of its connection. */
interface Waiting {
  readonly connection: TcpConnection;
  readonly direction?: Direction;
  readonly stamp: Stamp;
  readonly length: number;
}

/** Finds the messages in packets as they come, in the order in which they become whole. */
export class CaptureDecoder {
  private readonly options: DecodeOptions;
  /** By their ends. The one that has been silent longest comes first. */
  private readonly carrying: Map<string, TcpConnection> = new Map();
  private readonly others: Map<string, TcpConnection> = new Map();
  private readonly window: Waiting[] = [];
  private readonly skipped: Skipped = new Skipped();
  private held = 0;
  private latest: Stamp = { number: 0 };
  private cut = 0;
  private forgotten = 0;

  constructor(options: DecodeOptions) {
    this.options = options;
  }

  *read(packets: readonly Packet[]): Generator<Decoded> {
    for (const packet of packets) this.add(packet);
    yield* this.drain(false);
  }

  /** The messages that still wait, and what there is to tell of the whole capture. */
  *finish(): Generator<Decoded> {
    for (const connection of [...this.carrying.values(), ...this.others.values()]) {
      this.close(connection);
    }
    yield* this.drain(true);
    if (this.cut > 0) {
      const count: string = counted(this.cut, "packet");
      yield remark(`the capture kept only the start of ${count}; use tcpdump -s 0`);
    }
    if (this.forgotten > 0) {
      const count: string = counted(this.forgotten, "silent connection");
      yield remark(`forgot the OPENs of ${count}, since ${MAX_CONNECTIONS} are followed at a time`);
    }
    for (const type of this.skipped.linkTypes) {
      yield remark(`packets of link type ${type} cannot be read`);
    }
    const skipped: string | undefined = this.skipped.describe(this.latest.number);
    if (skipped && this.options.countSkipped) yield remark(skipped);
  }

  private add({ number, time, linkType, octets }: Packet): void {
    this.latest = { number, time };
    const link: Unwrap | undefined = linkType === undefined ? undefined : LINKS.get(linkType);
    const segment: Segment | NoSegment | number = link
      ? readSegment(octets, link)
      : (linkType ?? "not-tcp");
    if (typeof segment !== "object") this.skipped.add(segment);
    else if (this.isChosen(segment)) this.addSegment(segment);
    else this.skipped.add("other-port");
  }

  private isChosen({ source, destination }: Segment): boolean {
    const { ports } = this.options;
    return !ports || ports.includes(source.port) || ports.includes(destination.port);
  }

  private addSegment(segment: Segment): void {
    const source: string = formatEndpoint(segment.source);
    const key: string = [source, formatEndpoint(segment.destination)].sort().join(" ");
    let connection: TcpConnection | undefined = this.carrying.get(key) ?? this.others.get(key);
    let direction: Direction | undefined = connection?.directionOf(segment, source);
    if (!connection || !direction) {
      if (connection) this.close(connection);
      connection = new TcpConnection(segment, this.options);
      direction = connection.directionOf(segment, source) as Direction;
    }
    this.remember(key, connection);
    connection.packets++;
    if (segment.cut) connection.cut++;
    const { acknowledgment, payload } = segment;
    if (acknowledgment !== undefined) {
      connection.directions[1 - direction.side]?.flow.acknowledge(acknowledgment);
    }
    if (payload.length === 0) return;
    if (direction.framer) {
      direction.flow.add(segment, this.latest);
      this.window.push({ connection, direction, stamp: this.latest, length: payload.length });
      this.held += payload.length;
    } else if (connection.carried) {
      this.skipped.add("not-bgp");
    }
  }

  private remember(key: string, connection: TcpConnection): void {
    if (!this.carrying.delete(key)) this.others.delete(key);
    const known: Map<string, TcpConnection> = connection.carried ? this.carrying : this.others;
    known.set(key, connection);
    if (known.size <= MAX_CONNECTIONS) return;
    const [[oldestKey, oldest]] = known;
    known.delete(oldestKey);
    // It has shown what it carries since its last packet came.
    if (known === this.others && oldest.carried) {
      this.remember(oldestKey, oldest);
    } else {
      if (oldest.carried) this.forgotten++;
      this.close(oldest);
    }
  }

  private close(connection: TcpConnection): void {
    this.window.push({ connection, stamp: this.latest, length: 0 });
  }

  private mayWait({ time = 0 }: Stamp): boolean {
    const seconds: number = (this.latest.time ?? 0) - time;
    return (
      this.window.length < WINDOW.packets && this.held < WINDOW.octets && seconds < WINDOW.seconds
    );
  }

  private *drain(final: boolean): Generator<Decoded> {
    while (this.window.length > 0) {
      const { connection, direction, stamp, length } = this.window[0];
      while (direction) {
        if (!final && direction.flow.isWaiting(stamp) && this.mayWait(stamp)) return;
        const stretch: Stretch | undefined = direction.flow.take(stamp);
        if (!stretch) break;
        yield* connection.read(direction, stretch, stamp);
      }
      if (!direction) yield* this.retire(connection);
      this.window.shift();
      this.held -= length;
    }
  }

  private *retire(connection: TcpConnection): Generator<Decoded> {
    yield* connection.finish();
    if (!connection.carried) return this.skipped.add("not-bgp", connection.packets);
    this.cut += connection.cut;
    for (const { flow } of connection.directions) this.skipped.add("repeat", flow.repeats);
  }
}
