// The start of one transport: listening first, choosing the version, and refusing.

import {
  type Closure,
  type ErrorCode,
  errorCodeOf,
  type Fault,
  type Notification,
  type Protocol,
} from "@polybgp/core";
import { concat, HOLD_TIME, NO_OCTETS } from "@polybgp/core/toolkit";
import {
  BGP1,
  bgp1Refusal,
  findNotification,
  type Greeting,
  isPlainOpen,
  readGreeting,
  writeHint,
} from "./framing.js";
import {
  BGP1_ANSWER,
  LISTEN_ACCEPTED,
  LISTEN_DIALLED,
  LISTEN_FOR_BGP1,
  MAX_BUFFERED,
  MOMENT,
} from "./limits.js";
import { addCounts } from "./outbox.js";
import { Transport } from "./transport.js";
import type { TransportEndpoints } from "./types.js";

/** How far the choice of a version has come. */
type Stage =
  /** The peer's first message is awaited, with or without an OPEN of ours. */
  | "greeting"
  /** That was an OPEN of another version than ours, and a NOTIFICATION may follow. */
  | "crossed"
  /** It was acceptable, but another transport is Established. */
  | "held"
  /** All input goes straight to the version. */
  | "settled";

const WAIT: string = "negotiation";

/** A transport that settles its version before it lets that version read. */
export class NegotiatingTransport extends Transport {
  private stage: Stage = "greeting";
  private input: Uint8Array = NO_OCTETS;

  /** The transport is up: bid at once, or listen first. */
  open(endpoints: TransportEndpoints): void {
    this.attach(endpoints);
    const seconds: number = Math.max(this.listeningTime(), this.host.options.delayOpen ?? 0);
    if (seconds > 0) this.setTimer(WAIT, seconds, (): void => this.bidUnprompted());
    else this.bidUnprompted();
  }

  receive(octets: Uint8Array): void {
    if (this.stage === "settled") {
      this.run({ type: "data", octets });
      return;
    }
    this.input = concat(this.input, octets);
    if (this.stage === "greeting") this.greet();
    if (this.stage === "crossed") this.lookForNotification();
    if (this.stage === "held" && this.input.length > MAX_BUFFERED) this.resume();
  }

  /** Lets a held OPEN through, to meet whatever is left of its rival. */
  resume(): void {
    if (this.stage === "held" && !this.ended) this.settle(this.protocolOfPeer());
  }

  /** The owner reports the transport gone. */
  lose(type: "connect-failed" | "closed" | "transport-error", cause: string | undefined): void {
    this.lost = true;
    // A reset may have destroyed the NOTIFICATION that would outrank the OPEN.
    if (this.stage === "crossed" && type === "closed") this.exchange.mismatch = true;
    const closure: Closure = {
      by: "transport",
      reason:
        cause ??
        (this.connected ? "the connection was closed" : "the connection could not be made"),
    };
    this.run({ type, cause: closure.reason });
    this.end(closure);
  }

  private listeningTime(): number {
    const { versions, memory } = this.host;
    const { bid, newerFraming } = this.host.bidding();
    // A real BGP-1 speaker shuts out for 15 minutes anyone who sends it a newer OPEN.
    const mayOffend: boolean = versions.bgp1 !== undefined && bid.version !== BGP1;
    if (mayOffend && memory.bgp1) return LISTEN_FOR_BGP1;
    if (!this.exchange.dialled) {
      const busy: boolean = this.host.rival(this)?.state === "Established";
      return versions.several || busy || memory.plain ? LISTEN_ACCEPTED : 0;
    }
    return mayOffend && !newerFraming ? LISTEN_DIALLED : 0;
  }

  private bidUnprompted(): void {
    const rival: Transport | undefined = this.host.rival(this);
    // The peer cannot have chosen a transport on which it has no OPEN of ours.
    if (rival && (this.exchange.dialled || this.listeningTime() > 0)) {
      this.end({ by: "local", reason: "another connection is further on", fault: "collision" });
      return;
    }
    const { bid } = this.host.bidding();
    this.speak(bid);
    if (bid.version !== BGP1 || !this.host.bidding().newerFraming) return;
    this.setTimer(WAIT, BGP1_ANSWER, (): void => this.abandon("our BGP-1 OPEN got no answer"));
  }

  private greet(): void {
    const greeting: Greeting | undefined = readGreeting(this.input);
    if (!greeting) return;
    const { exchange, host } = this;
    exchange.greeting = greeting;
    host.bidding().hear(exchange.id, greeting);
    if (greeting.kind === "open") {
      host.memory.bgp1 = false;
      host.memory.plain = isPlainOpen(greeting);
    }
    this.clearTimer(WAIT);
    const protocol: Protocol | undefined = this.protocolOfPeer();
    if (greeting.kind === "other") {
      // Whatever it is, it answers no bid unless we have made one.
      exchange.unprompted = !exchange.bid;
      this.settle(host.bidding().bid);
    } else if (protocol && protocol === (exchange.bid ?? protocol)) {
      this.accept(protocol);
    } else if (host.versions.highest.version === BGP1) {
      // RFC 1105 knows no negotiation: the newer header is a bad length.
      exchange.mismatch = true;
      this.settle(host.versions.highest);
    } else {
      this.differ(greeting);
    }
  }

  private protocolOfPeer(): Protocol | undefined {
    const { greeting } = this.exchange;
    if (greeting?.kind === "open") return this.host.versions.newer(greeting.version);
    return greeting?.kind === "bgp1" ? this.host.versions.bgp1 : undefined;
  }

  private accept(protocol: Protocol): void {
    const { host } = this;
    if (host.rival(this)?.state !== "Established" || host.options.collisionDetectEstablished) {
      this.settle(protocol);
      return;
    }
    // The peer may have chosen this transport just before the other came up here. If so, its Cease
    // is on the way, and closing this one at once would leave neither.
    this.stage = "held";
    this.setTimer(WAIT, MOMENT, (): void => this.resume());
  }

  /** The peer speaks a version that is not allowed, or not the one that we bid. */
  private differ(greeting: Exclude<Greeting, { kind: "other" }>): void {
    const { exchange, host } = this;
    const isNotification: boolean = greeting.kind === "bgp1" && greeting.isNotification;
    addCounts(host.received, { [isNotification ? "notification" : "open"]: 1 });
    if (greeting.kind === "bgp1") {
      if (!host.versions.bgp1 && !isNotification) {
        const holdTime: number = host.options.holdTime ?? HOLD_TIME;
        this.noteRefusal(greeting.version, "we refuse BGP-1, which is not allowed");
        this.send("notification", bgp1Refusal(greeting.version, holdTime));
      }
      this.abandon("the peer speaks BGP-1");
    } else if (!exchange.bid) {
      this.refuse(greeting.version);
    } else if (exchange.bid.version === BGP1) {
      this.abandon(`the peer met our BGP-1 OPEN with one of BGP-${greeting.version}`);
    } else {
      this.stage = "crossed";
      this.setTimer(WAIT, MOMENT, (): void => this.refuse(greeting.version));
    }
  }

  private lookForNotification(): void {
    const { greeting, bid } = this.exchange;
    const notification: Uint8Array | undefined = findNotification(this.input);
    if (notification) {
      this.input = notification;
      this.settle(bid);
    } else if (this.input.length > MAX_BUFFERED && greeting?.kind === "open") {
      this.refuse(greeting.version);
    }
  }

  private refuse(version: number): void {
    const { exchange, host } = this;
    const hint: Protocol = host.versions.hintFor(version);
    const speaker: Protocol = exchange.bid ?? host.versions.openFor(hint);
    const text: string =
      hint === host.versions.newer(version)
        ? `we fall back to ${hint.name} on a new connection`
        : `we refuse BGP-${version} and hint at ${hint.name}`;
    this.noteRefusal(version, text);
    host.bidding().localBids.add(hint.version);
    // GateD falls back only after an OPEN, and has crashed on a NOTIFICATION without one.
    if (!exchange.bid) this.sendOpenOf(speaker);
    const fault: Fault = "unsupported-version";
    const data: Uint8Array = writeHint(hint.version);
    this.send("notification", speaker.notification(fault, data));
    const row: ErrorCode | undefined = errorCodeOf(speaker.errors, fault);
    this.abandon(
      text,
      row && { code: row.code, subcode: row.subcode, name: row.name, data, fault },
    );
  }

  private noteRefusal(version: number, text: string): void {
    this.host.outbox.note({ kind: "refusal", id: this.exchange.id, version, text });
  }

  private abandon(reason: string, notification?: Notification): void {
    this.exchange.mismatch = true;
    this.stage = "settled";
    this.end({ by: "local", reason, fault: "unsupported-version", notification });
  }

  /** Gives the input so far to the version of our bid, or else to this one. */
  private settle(protocol: Protocol | undefined): void {
    const octets: Uint8Array = this.input;
    this.stage = "settled";
    this.input = NO_OCTETS;
    this.clearTimer(WAIT);
    // With DelayOpen, RFC 4271's table has its own cells for a message that comes before our OPEN.
    if (protocol && !this.exchange.bid) this.speak(protocol, this.host.options.delayOpen);
    this.run({ type: "data", octets });
  }
}
