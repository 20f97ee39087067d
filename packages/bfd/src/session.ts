// One BFD session in Asynchronous mode and the Active role (RFC 5880 §6).

import { ValueError } from "@polybgp/core";
import { type BfdPacket, type BfdState, Diagnostic, encodePacket, microseconds } from "./packet.js";
import type {
  BfdAction,
  BfdEvent,
  BfdOptions,
  BfdRepetition,
  BfdSessionStatus,
  BfdTiming,
} from "./types.js";

/** §6.2 and §6.8.6: for each state of ours, where the state in a packet leads. */
const TRANSITIONS: Readonly<Record<BfdState, Partial<Record<BfdState, BfdState>>>> = {
  "admin-down": {},
  down: { down: "init", init: "up" },
  init: { "admin-down": "down", init: "up", up: "up" },
  up: { "admin-down": "down", down: "down" },
};

/** §6.8.3: the least seconds between the packets of a session that is not up. */
const SLOW_INTERVAL = 1;
const MAX_UINT32 = 0xffffffff;

/** The two intervals that a packet offers. */
interface Intervals {
  readonly tx: number;
  readonly rx: number;
}

function checkWhole(name: string, value: number, most: number): void {
  if (Number.isInteger(value) && value >= 1 && value <= most) return;
  throw new ValueError(`the ${name} must be a whole number from 1 to ${most}, and is ${value}`);
}

function checkTiming({ interval, multiplier }: BfdTiming): BfdTiming {
  checkWhole("multiplier", multiplier, 255);
  checkWhole("interval in microseconds", microseconds(interval), MAX_UINT32);
  return { interval, multiplier };
}

function isSame(one: BfdRepetition | undefined, other: BfdRepetition | undefined): boolean {
  return one?.longest === other?.longest && `${one?.octets}` === `${other?.octets}`;
}

/** A pure machine: an event goes in, and actions come out. It has no socket and no clock. */
export class BfdSession {
  readonly discriminator: number;
  private timing: BfdTiming;
  private state: BfdState = "down";
  private diagnostic: number = Diagnostic.NONE;
  /** The peer's last packet, until a Detection Time has passed. */
  private remote: BfdPacket | undefined;
  private remoteMinRx = 0;
  /** What our packets offer, and what the peer is known to have seen. A Poll Sequence joins them. */
  private offered: Intervals;
  private confirmed: Intervals;
  /** A Poll Sequence has just ended, and a late Final of it would be taken for the next one's. */
  private awaitsQuiet = false;
  private repetition: BfdRepetition | undefined;

  /** Throws a `ValueError`. */
  constructor(options: BfdOptions) {
    checkWhole("discriminator", options.discriminator, MAX_UINT32);
    this.discriminator = options.discriminator;
    this.timing = checkTiming(options);
    this.offered = this.wanted();
    this.confirmed = this.offered;
  }

  get status(): BfdSessionStatus {
    const { state, diagnostic, remote } = this;
    return {
      state,
      remoteState: remote?.state ?? "down",
      diagnostic,
      transmitInterval: this.transmitInterval(),
      ...(remote && { detectionTime: this.detectionTime(remote) }),
    };
  }

  /** Throws a `ValueError` only for a `configure` that is out of range. */
  handle(event: BfdEvent): BfdAction[] {
    const reason: string | undefined =
      event.type === "packet" ? this.whyNot(event.packet) : undefined;
    if (reason) return [{ type: "discarded", reason }];
    const before: BfdState = this.state;
    this.apply(event);
    this.offer();

    const { state, remote } = this;
    const actions: BfdAction[] = [];
    const isPolled: boolean =
      event.type === "packet" && event.packet.poll && state !== "admin-down";
    // §6.8.7: a Poll is answered at once, and a new state is sent without waiting.
    if (isPolled || state !== before || event.type === "start") {
      actions.push({ type: "send", octets: this.packet(isPolled) });
    }
    const repetition: BfdRepetition | undefined = this.periodic();
    if (!isSame(repetition, this.repetition)) actions.push({ type: "repeat", repetition });
    this.repetition = repetition;
    if (remote && (event.type === "packet" || event.type === "configure")) {
      actions.push({ type: "set-timer", seconds: this.detectionTime(remote) });
    }
    if (state !== before) {
      const failed: boolean = before === "up" && state === "down" && remote?.state !== "admin-down";
      actions.push({ type: "state", state, failed });
    }
    return actions;
  }

  private whyNot({ yourDiscriminator, authentication }: BfdPacket): string | undefined {
    if (yourDiscriminator !== 0 && yourDiscriminator !== this.discriminator) {
      return "its Your Discriminator is that of no session";
    }
    return authentication && "it has authentication, which is not supported";
  }

  private apply(event: BfdEvent): void {
    switch (event.type) {
      case "start":
        if (this.state === "admin-down") this.state = "down";
        break;
      case "stop":
        [this.state, this.diagnostic] = ["admin-down", Diagnostic.ADMIN_DOWN];
        break;
      case "packet":
        this.receive(event.packet);
        break;
      case "timeout":
        this.remote = undefined;
        if (this.state !== "init" && this.state !== "up") break;
        [this.state, this.diagnostic] = ["down", Diagnostic.DETECTION_TIME_EXPIRED];
        break;
      case "configure":
        this.timing = checkTiming(event);
        break;
    }
  }

  private receive(packet: BfdPacket): void {
    this.remote = packet;
    this.remoteMinRx = packet.requiredMinRxInterval;
    this.awaitsQuiet = packet.final && !packet.demand;
    if (packet.final) this.confirmed = this.offered;
    const next: BfdState | undefined = TRANSITIONS[this.state][packet.state];
    if (next === "down") this.diagnostic = Diagnostic.NEIGHBOR_DOWN;
    if (next === "up") [this.diagnostic, this.awaitsQuiet] = [Diagnostic.NONE, false];
    this.state = next ?? this.state;
  }

  private wanted(): Intervals {
    const { interval } = this.timing;
    return { tx: this.state === "up" ? interval : Math.max(interval, SLOW_INTERVAL), rx: interval };
  }

  /** §6.8.3: while the session is up, new intervals take a Poll Sequence, and one at a time. */
  private offer(): void {
    const wanted: Intervals = this.wanted();
    if (this.state !== "up") {
      [this.offered, this.confirmed] = [wanted, wanted];
    } else if (this.offered === this.confirmed && !this.awaitsQuiet) {
      if (wanted.tx !== this.offered.tx || wanted.rx !== this.offered.rx) this.offered = wanted;
    }
  }

  /** §6.8.3: we slow down only when the peer knows. */
  private transmitInterval(): number {
    return Math.max(Math.min(this.offered.tx, this.confirmed.tx), this.remoteMinRx);
  }

  /** §6.8.3 and §6.8.4: we expect faster packets only when the peer knows. */
  private detectionTime({ detectMult, desiredMinTxInterval }: BfdPacket): number {
    return detectMult * Math.max(this.offered.rx, this.confirmed.rx, desiredMinTxInterval);
  }

  /** §6.8.7. */
  private periodic(): BfdRepetition | undefined {
    const { remote, state } = this;
    const isOnDemand: boolean = state === "up" && remote?.state === "up" && remote.demand;
    const isUnwanted: boolean = remote?.requiredMinRxInterval === 0;
    if (isUnwanted || (isOnDemand && this.offered === this.confirmed)) return undefined;
    const interval: number = this.transmitInterval();
    const longest: number = this.timing.multiplier === 1 ? 0.9 * interval : interval;
    return { octets: this.packet(false), shortest: 0.75 * interval, longest };
  }

  private packet(final: boolean): Uint8Array {
    return encodePacket({
      diagnostic: this.diagnostic,
      state: this.state,
      poll: !final && this.offered !== this.confirmed,
      final,
      controlPlaneIndependent: false,
      demand: false,
      detectMult: this.timing.multiplier,
      myDiscriminator: this.discriminator,
      yourDiscriminator: this.remote?.myDiscriminator ?? 0,
      desiredMinTxInterval: this.offered.tx,
      requiredMinRxInterval: this.offered.rx,
      requiredMinEchoRxInterval: 0,
    });
  }
}
