import type { PeeringEvent, TransportEndpoints, TransportId } from "@polybgp/negotiation";
import type { Stream, StreamHandler } from "../platform.js";
import type { Reader, Scheduler } from "../scheduler.js";

/**
 * The most messages of the machine's own, such as KEEPALIVEs and BGP-1's complaints, that wait
 * for a peer which reads nothing. More would tell it nothing, and would cost memory without end.
 */
const MAX_UNREAD: number = 64;

/** The peer that a channel reports to. */
export interface ChannelOwner {
  handle(event: PeeringEvent): void;
  wrote(channel: Channel): void;
}

/** One transport connection of a peer: turns what happens to its stream into events. */
export class Channel implements StreamHandler, Reader {
  readonly id: TransportId;
  readonly stream: Stream;
  /** False while our own attempt to connect is under way. */
  isUp: boolean;
  private readonly scheduler: Scheduler;
  private owner: ChannelOwner | undefined;
  private unread = 0;
  private leftOut: Uint8Array | undefined;

  constructor(
    id: TransportId,
    owner: ChannelOwner,
    scheduler: Scheduler,
    open: (handler: StreamHandler) => Stream,
  ) {
    this.id = id;
    this.owner = owner;
    this.scheduler = scheduler;
    this.isUp = id > 0;
    this.stream = open(this);
  }

  connected(endpoints: TransportEndpoints): void {
    this.isUp = true;
    this.owner?.handle({ type: "connected", id: this.id, ...endpoints });
  }

  data(octets: Uint8Array): void {
    if (this.owner) this.scheduler.read(this, octets);
  }

  consume(octets: Uint8Array): void {
    this.owner?.handle({ type: "data", id: this.id, octets });
  }

  wrote(): void {
    this.unread = 0;
    this.leftOut = undefined;
    this.owner?.wrote(this);
  }

  closed(cause?: string): void {
    // The peer's NOTIFICATION may still be waiting its turn.
    this.scheduler.release(this);
    const ending: "closed" | "transport-error" = cause ? "transport-error" : "closed";
    this.owner?.handle({ type: this.isUp ? ending : "connect-failed", id: this.id, cause });
  }

  /** Writes a message that the peer can do without if it has stopped reading. */
  offer(octets: Uint8Array): void {
    if (this.stream.backlog === 0 || ++this.unread <= MAX_UNREAD) this.stream.write(octets);
    else this.leftOut = octets;
  }

  /** The owner hears no more. Its last message, a NOTIFICATION if any, is never left out. */
  finish(): void {
    if (this.leftOut) this.stream.write(this.leftOut);
    this.owner = undefined;
  }
}
