// What a speaker needs of the world. Tests and simulations hand it their own.

import type { TransportEndpoints } from "@polybgp/negotiation";

/** Monotonic time, in seconds. */
export interface Clock {
  now(): number;
  /** Runs a task once after a time, and gives the way to cancel it. */
  after(seconds: number, task: () => void): () => void;
  /** Runs a task as soon as waiting input has had its turn. */
  defer(task: () => void): void;
}

/** An address and a port. A link-local address has its zone. */
export interface SocketAddress {
  readonly address: string;
  readonly port: number;
}

/** How a peer's packets are guarded. */
export interface Protection {
  readonly password?: string;
  readonly ttlSecurity?: boolean;
}

/** The protection of the connections that arrive from within a prefix. */
export interface Guard extends Protection {
  readonly prefix: string;
}

/** Where to dial. */
export interface DialTarget extends SocketAddress, Protection {
  readonly localAddress?: string;
}

/** What happens to a stream. None of it is told from within a call to the transport. */
export interface StreamHandler {
  /** A dialled stream is up. */
  connected(endpoints: TransportEndpoints): void;
  /** The octets may be overwritten after the call. */
  data(octets: Uint8Array): void;
  /** Some of the backlog has gone out. */
  wrote(): void;
  /** The peer has closed it; or, with a cause, it has failed. */
  closed(cause?: string): void;
}

/** One transport connection. */
export interface Stream {
  /** The octets that were written and have not gone out. */
  readonly backlog: number;
  write(octets: Uint8Array): void;
  pause(): void;
  resume(): void;
  /** Closes once the backlog is out, or after a short wait. The handler hears no more. */
  close(): Promise<void>;
}

/** A connection that has arrived. Call one of its methods at once. */
export interface Arrival {
  readonly endpoints: TransportEndpoints;
  accept(handler: StreamHandler, protection: Protection): Stream;
  refuse(): void;
}

/** A listening socket. */
export interface Listener extends SocketAddress {
  /** Replaces the guards. */
  guard(guards: readonly Guard[]): void;
  close(): void;
}

/** One address of a network interface. */
export interface InterfaceAddress {
  readonly interface: string;
  readonly address: string;
  readonly prefixLength: number;
}

/** A network that carries streams. */
export interface Transport {
  /** Why peers cannot be given a `Protection` here, if they cannot. */
  whyUnprotected(): string | undefined;
  /** Rejects with an error whose `code` is the system's. */
  listen(
    at: SocketAddress,
    guards: readonly Guard[],
    onArrival: (arrival: Arrival) => void,
  ): Promise<Listener>;
  dial(target: DialTarget, handler: StreamHandler): Stream;
  interfaces(): readonly InterfaceAddress[];
}
