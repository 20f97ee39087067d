import type {
  Agreement,
  Closure,
  Connection,
  ConnectionAction,
  ConnectionEvent,
  ConnectionOptions,
  Protocol,
  State,
  Timer,
} from "@polybgp/core";
import type { Bidding, Exchange } from "./bidding.js";
import type { Contender } from "./collision.js";
import { addCounts, type Outbox } from "./outbox.js";
import type { TransportEndpoints, TransportId } from "./types.js";
import type { Versions } from "./versions.js";

/** What the peer has shown of itself. It changes how long we listen, and never what we bid. */
export interface PeerMemory {
  /** It was last established as BGP-1, and has sent no newer OPEN since. */
  bgp1?: boolean;
  /** Its last OPEN had no optional parameters. */
  plain?: boolean;
}

/** What a transport needs of the peering that it belongs to. */
export interface Host {
  options: ConnectionOptions;
  readonly versions: Versions;
  readonly outbox: Outbox;
  /** Messages that no live connection counts. */
  readonly sent: Record<string, number>;
  readonly received: Record<string, number>;
  /** What outlasts a negotiation. */
  readonly memory: PeerMemory;
  bidding(): Bidding;
  /** Another transport on which the peer's OPEN was accepted. */
  rival(transport: Transport): Transport | undefined;
  losesCollision(transport: Transport, agreement: Agreement): boolean;
  established(transport: Transport, agreement: Agreement): void;
  ended(transport: Transport, closure: Closure): void;
}

/** One transport connection: runs a version's `Connection` on it, and relays the actions. */
export class Transport {
  readonly exchange: Exchange;
  endpoints: TransportEndpoints = { localAddress: "", remoteAddress: "" };
  connection: Connection | undefined;
  /** Set once the transport is up. */
  connected = false;
  /** The owner has reported it gone, so nothing can be sent and nothing is left to close. */
  lost = false;
  /** ConnectRetry ran out while it was being dialled. */
  timedOut = false;
  ended = false;
  protected readonly host: Host;

  constructor(id: TransportId, dialled: boolean, host: Host) {
    this.exchange = { id, dialled };
    this.host = host;
  }

  get state(): State {
    return this.connection?.state ?? (this.exchange.dialled ? "Connect" : "Active");
  }

  contender(agreement: Agreement): Contender {
    return { dialled: this.exchange.dialled, endpoints: this.endpoints, agreement };
  }

  /** Dials by the table of the version that we mean to bid, whose ConnectRetry timer limits it. */
  dial(): void {
    const { bid } = this.host.bidding();
    this.connection = bid.createConnection(this.host.options);
    this.run({ type: "start" });
  }

  /** The transport is up, and has no version yet. */
  attach(endpoints: TransportEndpoints): void {
    this.release();
    this.endpoints = endpoints;
    this.connected = true;
  }

  /** Hands the transport to a version, which sends its OPEN unless told to delay. */
  speak(protocol: Protocol, delayOpen = 0): void {
    this.exchange.bid = protocol;
    this.exchange.plain = this.host.bidding().isPlainFor(this.exchange, protocol);
    this.connection = this.listeningConnection(protocol, delayOpen);
    this.run(this.transportUp());
  }

  /** Sends a version's OPEN, without running that version. */
  sendOpenOf(protocol: Protocol): void {
    for (const action of this.listeningConnection(protocol, 0).handle(this.transportUp())) {
      if (action.type === "send") this.send("open", action.octets);
    }
  }

  /** Sends a message of negotiation's own. */
  send(type: string, octets: Uint8Array | undefined): void {
    if (!octets || this.lost) return;
    addCounts(this.host.sent, { [type]: 1 });
    this.host.outbox.emit({ type: "send", id: this.exchange.id, octets });
  }

  run(event: ConnectionEvent): void {
    if (!this.connection) return;
    for (const action of this.connection.handle(event)) {
      // After a close the table may dial or wait, but what comes next is the peering's choice.
      if (this.ended) return;
      this.relay(action);
    }
  }

  /** Lets the version say its farewell, if it has one, and ends in any case. */
  dismiss(event: ConnectionEvent, closure: Closure): void {
    if (this.exchange.bid) this.run(event);
    this.end(closure);
  }

  end(closure: Closure): void {
    if (this.ended) return;
    this.ended = true;
    this.release();
    if (!this.lost) this.host.outbox.emit({ type: "close", id: this.exchange.id });
    this.host.ended(this, closure);
  }

  setTimer(name: string, seconds: number, expire: () => void): void {
    this.host.outbox.setTimer(`${this.exchange.id}:${name}`, seconds, expire);
  }

  clearTimer(name: string): void {
    this.host.outbox.clearTimer(`${this.exchange.id}:${name}`);
  }

  private relay(action: ConnectionAction): void {
    const { host, exchange } = this;
    switch (action.type) {
      case "dial":
        // A second dial is a transport of its own.
        if (!this.lost && !this.timedOut) host.outbox.emit({ type: "dial", id: exchange.id });
        break;
      case "send":
        if (exchange.bidLength === undefined) this.noteBid(action.octets);
        if (!this.lost) host.outbox.emit({ type: "send", id: exchange.id, octets: action.octets });
        break;
      case "close":
        this.end(action.closure);
        break;
      case "set-timer":
        this.setTimer(action.timer, action.seconds, (): void => this.expire(action.timer));
        break;
      case "clear-timer":
        this.clearTimer(action.timer);
        break;
      case "established":
        host.established(this, action.agreement);
        break;
      case "state":
        break;
      default:
        host.outbox.emit(action);
    }
  }

  private expire(timer: Timer): void {
    this.timedOut = !this.connected;
    this.run({ type: "timer", timer });
    if (this.timedOut) this.end({ by: "transport", reason: "the connection timed out" });
  }

  private noteBid(open: Uint8Array): void {
    const { id, bid } = this.exchange;
    if (!bid || !this.connection?.sent.open) return;
    this.exchange.bidLength = open.length;
    this.host.bidding().localBids.add(bid.version);
    this.host.outbox.note({ kind: "bid", id, version: bid.version, text: `we offer ${bid.name}` });
  }

  /** A machine that has been started and waits for this transport. */
  private listeningConnection(protocol: Protocol, delayOpen: number): Connection {
    const { host } = this;
    const connection: Connection = protocol.createConnection({
      ...host.options,
      passive: !this.exchange.dialled,
      capabilities: host.bidding().isPlainFor(this.exchange, protocol)
        ? false
        : host.options.capabilities,
      delayOpen,
      losesCollision: (agreement: Agreement): boolean => host.losesCollision(this, agreement),
    });
    // Its dial, and the timer for that, are behind us.
    connection.handle({ type: "start" });
    return connection;
  }

  private transportUp(): ConnectionEvent {
    const { localAddress, remoteAddress } = this.endpoints;
    return { type: this.exchange.dialled ? "connected" : "accepted", localAddress, remoteAddress };
  }

  private release(): void {
    addCounts(this.host.sent, this.connection?.sent);
    addCounts(this.host.received, this.connection?.received);
    this.connection = undefined;
    this.host.outbox.clearTimers(`${this.exchange.id}:`);
  }
}
