import type { Closure, Protocol } from "@polybgp/core";
import { CONNECT_RETRY, FAULTS } from "@polybgp/core/toolkit";
import { FIRST_REDIAL, MAX_IDLE_HOLD, PEERS_TURN, STABLE } from "./limits.js";
import type { Outbox } from "./outbox.js";
import type { PeeringOptions } from "./types.js";

/** Whether one side broke the protocol, as against ceasing or falling silent. */
export function isProtocolError({ fault, notification }: Closure): boolean {
  if (fault === undefined) return notification !== undefined;
  return FAULTS[fault] !== "cease" && FAULTS[fault] !== "timer";
}

/** Stopped by hand; left Idle since it may not start by itself; held Idle after an error; or not Idle. */
type Mode = "stopped" | "halted" | "held" | "active";

const DIAL: string = "peer:connect-retry";
/** Stands in for DIAL when there is no common version, and holds back every dial. */
const PAUSE: string = "peer:pause";
const IDLE_HOLD: string = "peer:idle-hold";
const STABILITY: string = "peer:stable";

/** When a peering listens and dials, given the failures so far. */
export class Schedule {
  /** RFC 4271's ConnectRetryCounter. */
  failures = 0;
  private mode: Mode = "stopped";
  private errors = 0;
  /** The version of an error whose idle hold waits for the other transports to fail too. */
  private owed: Protocol | undefined;
  /** The version of the error that is being sat out. */
  private heldFor: Protocol | undefined;
  private options: PeeringOptions;
  private readonly outbox: Outbox;
  private readonly dial: () => void;

  constructor(options: PeeringOptions, outbox: Outbox, dial: () => void) {
    this.options = options;
    this.outbox = outbox;
    this.dial = dial;
  }

  /** Whether transports are accepted. */
  get active(): boolean {
    return this.mode === "active";
  }

  start(automatic: boolean): void {
    const { mode, options } = this;
    if (!automatic) this.forgive();
    else if (options.automaticStart === false || mode === "held" || mode === "active") return;
    this.activate();
  }

  /** Starts by hand, unless stopped by hand. */
  restart(): void {
    if (this.mode !== "stopped") this.start(false);
  }

  /** Takes new options. A wait that is under way starts anew by them. */
  retune(options: PeeringOptions): void {
    const { options: before, outbox, mode } = this;
    const differs = (key: keyof PeeringOptions): boolean => options[key] !== before[key];
    this.options = options;
    if (mode === "halted") {
      this.start(true);
    } else if (mode === "held" && this.heldFor) {
      if (!differs("idleHold") && !differs("dampPeerOscillations") && !differs("automaticStart"))
        return;
      this.failures--;
      this.errors = Math.max(this.errors - 1, 0);
      this.afterError(this.heldFor);
    } else if (this.connectRetry < (before.connectRetry || CONNECT_RETRY)) {
      if (outbox.isRunning(PAUSE))
        outbox.setTimer(PAUSE, this.jitter(this.connectRetry), this.dial);
      if (outbox.isRunning(DIAL)) this.dialIn(this.jitter(this.backOff));
    }
  }

  endIdleHold(): void {
    if (this.mode === "held") this.start(false);
  }

  stop(): void {
    this.forgive();
    this.enter("stopped");
  }

  established(): void {
    this.enter("active");
    this.outbox.setTimer(STABILITY, STABLE, (): void => this.forgive());
  }

  /** The next step of a negotiation: now, or once the peer has had its turn. */
  retry(now: boolean): void {
    this.dialIn(now ? 0 : PEERS_TURN);
  }

  /** There is no common version: listen, and dial only after ConnectRetry. */
  pause(others: boolean): void {
    this.failures++;
    if (this.options.automaticStart === false && !others) {
      this.enter("halted");
    } else if (!this.options.passive && !this.outbox.isRunning(PAUSE)) {
      this.outbox.clearTimer(DIAL);
      this.outbox.setTimer(PAUSE, this.jitter(this.connectRetry), this.dial);
    }
  }

  /** A transport has ended; by a protocol error if its version is given. `others` may yet succeed. */
  afterFailure(error: Protocol | undefined, others: boolean): void {
    this.outbox.clearTimer(STABILITY);
    this.owed ??= error;
    if (others) this.afterFailedDial();
    else if (this.owed) this.afterError(this.owed);
    else if (this.options.automaticStart === false) this.enter("halted");
    else this.afterFailedDial();
  }

  /** Dials again: soon at first, and in the end every ConnectRetry seconds. */
  afterFailedDial(): void {
    const seconds: number = this.backOff;
    this.failures++;
    // The peer's own failing attempts must not put ours off for ever.
    if (!this.outbox.isRunning(DIAL)) this.dialIn(this.jitter(seconds));
  }

  /** Stays Idle for a time that doubles with each error. */
  afterError(protocol: Protocol): void {
    const { idleHold = protocol.stateTable.idleHold, dampPeerOscillations = true } = this.options;
    if (this.options.automaticStart === false) {
      this.enter("halted");
    } else if (idleHold === 0) {
      this.enter("active");
      this.afterFailedDial();
    } else {
      const doubled: number = idleHold * 2 ** (dampPeerOscillations ? this.errors++ : 0);
      const seconds: number = Math.min(doubled, Math.max(idleHold, MAX_IDLE_HOLD));
      this.failures++;
      this.enter("held");
      this.heldFor = protocol;
      this.outbox.note({
        kind: "idle-hold",
        seconds,
        text: `idle for ${seconds} s after an error`,
      });
      this.outbox.setTimer(IDLE_HOLD, seconds, (): void => this.activate());
    }
  }

  private get backOff(): number {
    return Math.min(FIRST_REDIAL * 2 ** this.failures, this.connectRetry);
  }

  private get connectRetry(): number {
    // Never 0, which would dial without pause.
    return this.options.connectRetry || CONNECT_RETRY;
  }

  /** Less up to a quarter (RFC 4271 §10), which keeps both sides from dialling in step. */
  private jitter(seconds: number): number {
    return seconds * (1 - (this.options.random ?? Math.random)() / 4);
  }

  private forgive(): void {
    this.failures = 0;
    this.errors = 0;
  }

  private enter(mode: Mode): void {
    this.mode = mode;
    this.owed = undefined;
    this.outbox.clearTimers("peer:");
  }

  private activate(): void {
    this.enter("active");
    this.dialIn(0);
  }

  private dialIn(seconds: number): void {
    if (this.options.passive || this.outbox.isRunning(PAUSE)) return;
    if (seconds > 0) {
      this.outbox.setTimer(DIAL, seconds, this.dial);
    } else {
      this.outbox.clearTimer(DIAL);
      this.dial();
    }
  }
}
