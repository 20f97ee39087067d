import { randomInt } from "node:crypto";
import {
  type BfdAction,
  type BfdEvent,
  BfdSession,
  type BfdTiming,
  describeDiagnostic,
} from "@polybgp/bfd";
import { familyOf } from "@polybgp/core/toolkit";
import { Descriptor, KernelError } from "@polybgp/linux";
import { withoutZone, zoneOf } from "../../addresses.js";
import type { Context } from "../../context.js";
import type { InterfaceState } from "../../platform.js";
import { type Path, portOf, type Receivers, wildcardOf } from "./receivers.js";
import type { BfdStatus } from "./status.js";
import type { Transmitter } from "./transmitter.js";

/** RFC 5881 §4. */
const SOURCE_PORTS = [49152, 65536] as const;
/** A timer that fires so many seconds late shows that this thread was held up. */
const STALL = 0.05;
/** The most turns of the event loop that waiting packets get before a session is given up. */
const MAX_TURNS = 256;

/** What all monitors share. */
export interface Station {
  readonly context: Context;
  readonly transmitter: Transmitter;
  readonly receivers: Receivers;
  changed(monitor: Monitor, failed: boolean): void;
  discarded(monitor: Monitor, reason: string): void;
}

/** Runs the BFD session of one path: gives it events, and carries out its actions. */
export class Monitor {
  readonly path: Path;
  readonly session: BfdSession;
  /** Why its packets cannot be sent, if they cannot. */
  error: string | undefined;
  private readonly station: Station;
  private readonly counts = { flaps: 0, discarded: 0 };
  private since: number;
  private sourcePort: number = randomInt(...SOURCE_PORTS);
  private source: string;
  /** The source address and the link of its socket. */
  private binding: string | undefined;
  private timing: BfdTiming;
  private cancel: (() => void) | undefined;
  /** Counts the settings of the timer, so that one which was overtaken does nothing. */
  private settings = 0;

  constructor(station: Station, path: Path, timing: BfdTiming, discriminator: number) {
    this.station = station;
    this.path = path;
    this.timing = timing;
    this.session = new BfdSession({ ...timing, discriminator });
    this.source = path.localAddress ?? wildcardOf(familyOf(path.address));
    this.since = station.context.clock.now();
  }

  /** The peer's address as the system spells it, with the name of its link. */
  get remoteAddress(): string {
    const { address } = this.path;
    return this.link ? `${withoutZone(address)}%${this.link.name}` : address;
  }

  get status(): Omit<BfdStatus, "peer"> {
    const { diagnostic, ...session } = this.session.status;
    const error: string | undefined =
      this.station.receivers.failureOf(this.path)?.message ?? this.error;
    return {
      address: this.path.address,
      multihop: this.path.multihop,
      ...session,
      diagnostic: describeDiagnostic(diagnostic),
      age: this.station.context.clock.now() - this.since,
      ...this.counts,
      ...(error && { error }),
    };
  }

  private get link(): InterfaceState | undefined {
    const zone: string | undefined = zoneOf(this.path.address);
    return zone ? this.station.context.links.find(zone) : undefined;
  }

  /** Follows a new timing, link or source address, and starts the session if it is not running. */
  run(timing: BfdTiming, source: string = this.source): void {
    const isNew: boolean = this.binding === undefined || this.session.status.state === "admin-down";
    this.source = source;
    this.open();
    if (timing.interval !== this.timing.interval || timing.multiplier !== this.timing.multiplier) {
      this.timing = timing;
      this.handle({ type: "configure", ...timing });
    }
    if (isNew) this.handle({ type: "start" });
  }

  handle(event: BfdEvent): void {
    for (const action of this.session.handle(event)) this.carryOut(action);
  }

  discard(reason: string): void {
    this.counts.discarded++;
    this.station.discarded(this, reason);
  }

  close(): void {
    this.clearTimer();
    this.station.transmitter.give({ type: "close", id: this.session.discriminator });
  }

  private carryOut(action: BfdAction): void {
    switch (action.type) {
      case "set-timer":
        this.setTimer(action.seconds, true);
        break;
      case "state":
        this.since = this.station.context.clock.now();
        if (action.failed) this.counts.flaps++;
        this.station.changed(this, action.failed);
        break;
      case "discarded":
        this.discard(action.reason);
        break;
      default:
        this.station.transmitter.give({ ...action, id: this.session.discriminator });
    }
  }

  private open(): void {
    const binding = `${this.source} ${this.link?.index} ${this.remoteAddress}`;
    if (binding === this.binding) return;
    try {
      const { fd } = Descriptor.open(familyOf(this.source), "udp", (socket: Descriptor): void => {
        socket.sendFullTtl();
        // A session keeps its port, and the socket before this one is still open.
        socket.sharePort();
        socket.bind(this.source, this.sourcePort, true);
      });
      const id: number = this.session.discriminator;
      this.station.transmitter.give({
        type: "open",
        id,
        fd,
        address: this.remoteAddress,
        port: portOf(this.path),
      });
      [this.binding, this.error] = [binding, undefined];
    } catch (error: unknown) {
      if (!(error instanceof KernelError)) throw error;
      if (error.code === "EADDRINUSE") this.sourcePort = randomInt(...SOURCE_PORTS);
      this.error = error.message;
    }
  }

  private clearTimer(): void {
    this.cancel?.();
    this.settings++;
  }

  /** After a stall the queue may have overflowed, so the peer gets the time for one more packet. */
  private setTimer(seconds: number, mayExtend: boolean): void {
    const { clock } = this.station.context;
    const due: number = clock.now() + seconds;
    this.clearTimer();
    this.cancel = clock.after(seconds, (): void => {
      const isLate: boolean = mayExtend && clock.now() - due > STALL;
      if (isLate) this.setTimer(Math.min(seconds, this.timing.interval), false);
      else this.expireWhenRead(this.settings, MAX_TURNS);
    });
  }

  /** A packet that waits in the queue has arrived in time, so all that wait are read first. */
  private expireWhenRead(setting: number, turns: number): void {
    const { context, receivers } = this.station;
    const { received } = receivers;
    context.clock.defer((): void => {
      if (setting !== this.settings) return;
      // Node reads up to 32 packets of a socket in one turn, so fewer mean that it ran out.
      if (turns > 0 && receivers.received - received >= 32) this.expireWhenRead(setting, turns - 1);
      else this.handle({ type: "timeout" });
    });
  }
}
