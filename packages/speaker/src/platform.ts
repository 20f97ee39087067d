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
  /** With `ttlSecurity`, how many hops away the peer may be. Default: 1, on our own link. */
  readonly hops?: number;
}

/** The protection of the connections that arrive from within a prefix. */
export interface Guard extends Protection {
  readonly prefix: string;
  /** For a link-local address: the name or index of the only interface that this holds on. */
  readonly zone?: string;
}

/** Where to connect to. */
export interface DialTarget extends SocketAddress, Protection {
  readonly localAddress?: string;
}

/** What happens to a stream. None of it is reported from within a call to the transport. */
export interface StreamHandler {
  /** An outgoing connection is up. */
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
  /** Adds to the protection that it was accepted with, once its peer is known. */
  protect?(protection: Protection): void;
  /** Closes once the backlog is out, or after a short wait. The handler hears no more. */
  close(): Promise<void>;
}

/** A connection that has arrived. Accept or refuse it at once. */
export interface Arrival {
  readonly endpoints: TransportEndpoints;
  /** Whether its handshake was such as a protection asks for. Where this is missing, it was. */
  meets?(protection: Protection): boolean;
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
  /** The far end of a point-to-point link. The prefix length is then that address's. */
  readonly peer?: string;
  /** Missing for an address that is fit to be a next hop. */
  readonly condition?: "tentative" | "duplicate" | "deprecated" | "temporary";
}

/** A network interface. */
export interface InterfaceState {
  readonly name: string;
  /** An interface that is deleted and made again gets another. Missing where it is not known. */
  readonly index?: number;
  /** It is switched on, and has carrier. */
  readonly up: boolean;
}

/** The interfaces as they now are. Each list stays the same array until something changes. */
export interface InterfaceWatch {
  /** Those that are down may be left out. */
  readonly links: readonly InterfaceState[];
  readonly addresses: readonly InterfaceAddress[];
  close(): void;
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
  /** Follows the interfaces. Where this is missing, a peer's link is taken to stay up. */
  watch?(onChange: () => void): InterfaceWatch;
}
