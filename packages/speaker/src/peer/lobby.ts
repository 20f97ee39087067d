import type { Protocol } from "@polybgp/core";
import { AS_TRANS, concat, NO_OCTETS } from "@polybgp/core/toolkit";
import type { Context } from "../context.js";
import type { Arrival, Stream, StreamHandler } from "../platform.js";
import { MAX_UNREADABLE, type Sighting, sight } from "../sighting.js";
import type { Peer } from "./peer.js";

/** The seconds to wait for the OPEN that says which peer has called. */
const WAIT: number = 3;
/** Of one address, so that it cannot shut another out. */
const MAX_CALLERS: number = 256;
/** Each look reads all that was heard, so an OPEN in more pieces is read when the wait is over. */
const MAX_LOOKS: number = 64;

/** The peer of that AS; of several, one that is down, and then one that is passive. */
function likeliest(peers: readonly Peer[], as: number | undefined): Peer | undefined {
  const fit = ({ plan: { peering }, connection }: Peer): number => {
    const isAs: boolean = peering.remoteAs === as || (as === AS_TRANS && peering.remoteAs > 0xffff);
    return (isAs ? 4 : 0) + (connection ? 0 : 2) + (peering.passive ? 1 : 0);
  };
  return peers.toSorted((a: Peer, b: Peer): number => fit(b) - fit(a))[0];
}

/** A connection whose OPEN is read first, and then passed on with it. */
class Caller implements StreamHandler {
  readonly stream: Stream;
  private readonly lobby: Lobby;
  readonly arrival: Arrival;
  private looks = 0;
  private heard: Uint8Array = NO_OCTETS;
  private handler: StreamHandler | undefined;

  constructor(lobby: Lobby, arrival: Arrival) {
    this.lobby = lobby;
    this.arrival = arrival;
    this.stream = arrival.accept(this, lobby.candidates(arrival)[0].plan.protection);
  }

  connected(): void {}

  data(octets: Uint8Array): void {
    if (this.handler) {
      this.handler.data(octets);
      return;
    }
    this.heard = concat(this.heard, octets);
    if (this.heard.length > MAX_UNREADABLE || (++this.looks <= MAX_LOOKS && this.look())) {
      this.passOn();
    }
  }

  wrote(): void {
    this.handler?.wrote();
  }

  closed(cause?: string): void {
    if (this.handler) this.handler.closed(cause);
    else this.lobby.dismiss(this);
  }

  passOn(): void {
    const as: number | undefined = this.look()?.numberOf("as");
    const peer: Peer | undefined = likeliest(this.lobby.candidates(this.arrival), as);
    if (!peer) {
      this.lobby.dismiss(this);
      return;
    }
    this.lobby.leave(this);
    this.stream.protect?.(peer.plan.protection);
    peer.accept({
      endpoints: this.arrival.endpoints,
      refuse: (): void => this.lobby.dismiss(this),
      accept: (handler: StreamHandler): Stream => {
        this.handler = handler;
        return this.stream;
      },
    });
    if (this.heard.length > 0) this.handler?.data(this.heard);
  }

  private look(): Sighting | undefined {
    const protocols: Protocol[] = this.lobby
      .candidates(this.arrival)
      .flatMap(({ plan }: Peer): readonly Protocol[] => plan.peering.protocols);
    // A protocol's exception would otherwise end the process from a socket's callback.
    return this.lobby.context.attempt(
      "reading the OPEN of an incoming connection",
      (): Sighting | undefined => sight([...new Set(protocols)], this.heard),
    );
  }
}

/** Holds each connection from an address that several peers share, until its OPEN names its AS. */
export class Lobby {
  readonly candidates: (arrival: Arrival) => Peer[];
  readonly context: Context;
  /** With the way to cancel each one's wait. */
  private readonly callers: Map<Caller, () => void> = new Map();

  constructor(context: Context, candidates: (arrival: Arrival) => Peer[]) {
    this.context = context;
    this.candidates = candidates;
  }

  enter(arrival: Arrival): void {
    const { remoteAddress } = arrival.endpoints;
    const waiting: Caller[] = [...this.callers.keys()].filter(
      (caller: Caller): boolean => caller.arrival.endpoints.remoteAddress === remoteAddress,
    );
    if (waiting.length >= MAX_CALLERS) {
      arrival.refuse();
      return;
    }
    const caller: Caller = new Caller(this, arrival);
    this.callers.set(
      caller,
      this.context.clock.after(WAIT, (): void => caller.passOn()),
    );
  }

  leave(caller: Caller): void {
    this.callers.get(caller)?.();
    this.callers.delete(caller);
  }

  dismiss(caller: Caller): void {
    this.leave(caller);
    this.context.close(caller.stream);
  }

  clear(): void {
    for (const caller of this.callers.keys()) this.dismiss(caller);
  }
}
