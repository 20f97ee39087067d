// Section 7 of the RFCs: what each ended attempt shows of the peer, and what to bid next.

import type { Closure, ConnectionOptions, Notification, Protocol } from "@polybgp/core";
import { FAULTS } from "@polybgp/core/toolkit";
import { BGP1, type Greeting, isPlainOpen, PLAIN_OPEN_LENGTH, readHint } from "./framing.js";
import { CEASES_AS_EVIDENCE, SPARE_RETRIES } from "./limits.js";
import type { Outbox } from "./outbox.js";
import type { TransportId } from "./types.js";
import { objectionTo, type Versions } from "./versions.js";

/** What was said on one transport. */
export interface Exchange {
  readonly id: TransportId;
  readonly dialled: boolean;
  /** The version of our OPEN, unless that was only part of a refusal. */
  bid?: Protocol;
  /** The length of that OPEN. */
  bidLength?: number;
  /** That OPEN was asked to have no capabilities. */
  plain?: boolean;
  greeting?: Greeting;
  /** The peer began with something other than an OPEN, before we had bid. */
  unprompted?: boolean;
  /** It ended because the peer's version could not be spoken on it. */
  mismatch?: boolean;
}

/** What follows an attempt: dial again, let the peer do so, give up, or count a plain failure. */
export type Verdict = "retry" | "peers-turn" | "no-common-version" | "failure";

/** Before BGP-4, the rest of an OPEN is Authentication Data. */
const FIRST_WITH_PARAMETERS: number = 4;
// By number, since the editions of BGP-4 name these differently.
const UNSUPPORTED_PARAMETER: string = "2/4";
/** How else a speaker from before capabilities may take them: as authentication, or as excess. */
const MISREADINGS: readonly string[] = ["2/5", "1/2"];

function numbersOf({ code, subcode }: Notification): string {
  return `${code}/${subcode}`;
}

function highestFirst(versions: Iterable<number>): number[] {
  return [...versions].sort((a: number, b: number): number => b - a);
}

/** One negotiation, from the highest version until a connection ends or none can be had. */
export class Bidding {
  /** The highest version that the peer has not ruled out. */
  bid: Protocol;
  /** We send no capabilities: the options say so, or the peer has refused them. */
  private plain: boolean;
  /** The peer's last OPEN had the 19-octet header, so ours will not offend it. */
  newerFraming = false;
  readonly localBids: Set<number> = new Set();

  private readonly remoteBids: Set<number> = new Set();
  /** The peer's last bid that we refused, on a transport that we dialled and on one that it did. */
  private refused: { dialled?: number; accepted?: number } = {};
  /** By version: how often our bid of it met a lower OPEN and then a Cease. */
  private readonly ceased: Map<number, number> = new Map();
  private retries = 0;
  private readonly versions: Versions;
  private readonly options: ConnectionOptions;
  private readonly outbox: Outbox;

  constructor(versions: Versions, options: ConnectionOptions, outbox: Outbox) {
    this.bid = versions.highest;
    this.plain = options.capabilities === false;
    this.versions = versions;
    this.options = options;
    this.outbox = outbox;
  }

  /** The peer's first message has arrived. */
  hear(id: TransportId, greeting: Greeting): void {
    if (greeting.kind === "other") return;
    this.newerFraming = greeting.kind === "open";
    if (greeting.kind === "bgp1" && greeting.isNotification) return;
    const { version } = greeting;
    this.remoteBids.add(version);
    if (this.versions.newer(version)) this.refused = {};
    this.outbox.note({ kind: "peer-bid", id, version, text: `the peer offers BGP-${version}` });
  }

  /** Whether our OPEN goes without capabilities. One that answers a plain OPEN does, if it can. */
  isPlainFor({ greeting }: Exchange, protocol: Protocol): boolean {
    return (
      this.plain || (isPlainOpen(greeting) && this.needForCapabilities(protocol) === undefined)
    );
  }

  /** Notes the downgrade of a connection on which we answered a lower bid in kind. */
  settle({ id, bid }: Exchange): void {
    if (bid) this.lower(id, bid, `the peer offered ${bid.name}`);
  }

  /** Draws the lesson of a transport that ended before it was established. */
  judge(exchange: Exchange, closure: Closure): Verdict {
    if (this.awaitsPlainRetry(exchange, closure)) return "peers-turn";
    const verdict: Verdict = exchange.mismatch
      ? this.mismatched(exchange)
      : this.answered(exchange, closure);
    if (verdict === "failure" || verdict === "no-common-version") return verdict;
    const spent: boolean = ++this.retries > this.versions.numbers.length + SPARE_RETRIES;
    return spent ? "no-common-version" : verdict;
  }

  /** Says that there is no common version, and gives the sentence. */
  giveUp(id: TransportId): string {
    const { numbers } = this.versions;
    const localBids: number[] = highestFirst(this.localBids.size > 0 ? this.localBids : numbers);
    const remoteBids: number[] = highestFirst(this.remoteBids);
    const theirs: string = remoteBids.join(", ") || "none that could be read";
    const text: string =
      `no common version: we allow ${numbers.join(", ")} and offered ${localBids.join(", ")}; ` +
      `the peer offered ${theirs}`;
    this.outbox.note({ kind: "no-common-version", id, text, localBids, remoteBids });
    return text;
  }

  /** The peer's first message was of another version, and no NOTIFICATION outranked it. */
  private mismatched({ id, dialled, bid, greeting }: Exchange): Verdict {
    const { versions } = this;
    if (greeting?.kind === "bgp1") {
      if (!versions.bgp1) return "no-common-version";
      this.lower(id, versions.bgp1, "the peer sent a BGP-1 frame");
      return "retry";
    }
    // Our BGP-1 OPEN went unanswered.
    if (greeting?.kind !== "open") return "no-common-version";
    // A peer that sent its OPEN at once has now seen ours, and may have fallen back to BGP-1.
    if (versions.highest.version === BGP1) return dialled ? "retry" : "no-common-version";
    const { version } = greeting;
    const cause: string = `the peer offered BGP-${version}`;
    const same: Protocol | undefined = versions.newer(version);
    if (same) {
      this.lower(id, same, cause);
      this.bid = same;
    } else {
      const below: Protocol | undefined = versions.atMost(version - 1);
      const direction: "dialled" | "accepted" = dialled ? "dialled" : "accepted";
      // A peer that repeats a refused bid has nothing lower to offer.
      if (!below || this.refused[direction] === version) return "no-common-version";
      this.refused[direction] = version;
      // A peer that dialled will name its next version itself.
      if (dialled || bid) this.lower(id, below, cause);
    }
    return dialled ? "retry" : "peers-turn";
  }

  /** An older edition of ours refused the peer's capabilities, and it will try without them. */
  private awaitsPlainRetry({ id, bid }: Exchange, { by, notification }: Closure): boolean {
    if (by !== "local" || !notification || !bid || bid.version < FIRST_WITH_PARAMETERS)
      return false;
    if (numbersOf(notification) !== UNSUPPORTED_PARAMETER) return false;
    if (++this.retries > SPARE_RETRIES) return false;
    const text: string = `we refuse the optional part of the peer's OPEN: ${notification.name}`;
    this.outbox.note({ kind: "capabilities", id, version: bid.version, text });
    return true;
  }

  private answered(exchange: Exchange, { by, notification }: Closure): Verdict {
    const { bid, bidLength = 0 } = exchange;
    if (!bid || exchange.unprompted || by !== "remote" || !notification) return "failure";
    const { fault, data } = notification;
    if (fault === "unsupported-version") {
      // Opcode 8 only echoes our version.
      return this.refusedVersion(exchange, bid, bid.version === BGP1 ? undefined : readHint(data));
    }
    if (bid.version === BGP1) return "failure";
    if (fault && FAULTS[fault] === "cease") return this.ceasedBehindOpen(exchange, bid);
    // Today's daemons check the length first, and a BGP-2 OPEN is too short for them.
    if (fault === "bad-length" && bidLength < PLAIN_OPEN_LENGTH) {
      return this.refusedVersion(exchange, bid, undefined);
    }
    const refusedParameters: boolean =
      numbersOf(notification) === UNSUPPORTED_PARAMETER ||
      (MISREADINGS.includes(numbersOf(notification)) && this.mayPredateCapabilities(exchange));
    return refusedParameters ? this.refusedParameters(exchange, bid) : "failure";
  }

  /** GateD 3.0.2 refuses a version in this way. Once, the OPEN may just be a stale one. */
  private ceasedBehindOpen({ id, greeting }: Exchange, bid: Protocol): Verdict {
    const lower: Protocol | undefined =
      greeting?.kind === "open" && greeting.version < bid.version
        ? this.versions.newer(greeting.version)
        : undefined;
    if (!lower) return "failure";
    const times: number = (this.ceased.get(bid.version) ?? 0) + 1;
    this.ceased.set(bid.version, times);
    if (times < CEASES_AS_EVIDENCE) return "failure";
    this.lower(
      id,
      lower,
      `the peer twice met ${bid.name} with an OPEN of ${lower.name} and a Cease`,
    );
    return "retry";
  }

  private mayPredateCapabilities({ greeting }: Exchange): boolean {
    if (this.options.authentication) return false;
    return greeting?.kind !== "open" || isPlainOpen(greeting);
  }

  private refusedVersion(exchange: Exchange, bid: Protocol, hint: number | undefined): Verdict {
    const { id, dialled, greeting } = exchange;
    const fallingBack: boolean =
      hint === bid.version && greeting?.kind === "open" && greeting.version !== hint;
    const advice: string =
      hint === undefined ? "with no readable hint" : `and hints at BGP-${hint}`;
    const text: string = fallingBack
      ? `the peer is falling back to ${bid.name}`
      : `the peer refused ${bid.name} ${advice}`;
    this.outbox.note({ kind: "hint", id, version: hint, text });
    if (hint !== undefined) this.remoteBids.add(hint);
    if (bid.version !== BGP1) this.newerFraming = true;
    if (fallingBack) return dialled ? "retry" : "peers-turn";
    const next: Protocol | undefined = this.versions.atMost(
      Math.min(hint ?? bid.version, bid.version - 1),
    );
    if (!next) return "no-common-version";
    this.lower(id, next, text);
    // When both sides are dialling, the one whose bid was lower is nearer to the answer.
    return (this.refused.accepted ?? bid.version) < bid.version ? "peers-turn" : "retry";
  }

  private refusedParameters({ id, plain, bidLength = 0 }: Exchange, bid: Protocol): Verdict {
    if (plain || bid.version < FIRST_WITH_PARAMETERS || bidLength <= PLAIN_OPEN_LENGTH)
      return "failure";
    const need: string | undefined = this.needForCapabilities(bid);
    const text: string =
      need === undefined
        ? `the peer refused our optional parameters; trying ${bid.name} without them`
        : `the peer refused our optional parameters, and we cannot do without them: ${need}`;
    this.outbox.note({ kind: "capabilities", id, version: bid.version, text });
    if (need !== undefined) return "failure";
    this.plain = true;
    this.newerFraming = true;
    return "retry";
  }

  private needForCapabilities(bid: Protocol): string | undefined {
    const { remoteAs, families = ["ipv4"] } = this.options;
    // Our own AS can stand as AS_TRANS, but a peer in a four-octet AS must know capabilities.
    if (remoteAs > 0xffff) return `AS ${remoteAs} takes four octets`;
    if (!families.includes("ipv4")) return "only IPv4 is carried without them";
    return objectionTo(bid, { ...this.options, capabilities: false });
  }

  private lower(id: TransportId, to: Protocol, cause: string): void {
    if (to.version >= this.bid.version) return;
    const text: string = `down from ${this.bid.name} to ${to.name}: ${cause}`;
    this.outbox.note({ kind: "downgrade", id, version: to.version, text });
    this.bid = to;
  }
}
