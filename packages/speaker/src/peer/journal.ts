import type { Agreement, Closure, Family, Handling, MessageCounts, State } from "@polybgp/core";
import type { NoteKind, PeeringAction, PeeringStatus } from "@polybgp/negotiation";
import type { PeerPlan } from "../config/plan.js";
import type { Context } from "../context.js";
import { printable } from "../log.js";
import type { Tap } from "../tap.js";
import type {
  LogLevel,
  PeerError,
  PeerEvent,
  PeerState,
  PeerStatus,
  SpeakerEvents,
} from "../types.js";
import { adviceOn, adviceOnCrashes, cautionsFor } from "./advice.js";
import type { Exchange } from "./exchange.js";
import { History } from "./history.js";

/** What a peering counts. */
type Totals = Pick<PeeringStatus, "received" | "sent" | "downgrades">;

/** The actions that ask for nothing to be done. */
export type News = PeeringAction & { readonly type: "state" | "note" | "warning" };

type Dated = readonly [at: number, error: PeerError];

type Summary = Pick<
  PeerStatus,
  "as" | "messages" | "flaps" | "downgrades" | "lastError" | "lastAttempt" | "history"
>;

/** A silent close within these seconds of our UPDATEs may be a crash on them. */
const CRASH_WINDOW = 10;
/** The ends that our own operator asked for. */
const CHOSEN: readonly Closure["fault"][] = ["shutdown", "deconfigured", "reset", "reconfigured"];

const LEVELS: Readonly<Record<NoteKind, LogLevel>> = {
  "left-out": "info",
  bid: "debug",
  "peer-bid": "debug",
  refusal: "info",
  hint: "info",
  capabilities: "info",
  downgrade: "warn",
  collision: "debug",
  "no-common-version": "error",
  "turned-away": "debug",
  failure: "info",
  "idle-hold": "info",
};

const OUTCOMES: Readonly<Partial<Record<Handling, string>>> = {
  withdraw: "; its routes are treated as withdrawn",
  discard: "; that part is discarded",
};

/** A state as a speaker reports it. */
export function lowerCase(state: State): PeerState {
  return state.toLowerCase() as PeerState;
}

function isChosen({ by, fault }: Closure): boolean {
  return by === "local" && CHOSEN.includes(fault);
}

/** Whether the connection just broke, or was closed with no word of why. */
function isSilent({ by, fault, notification }: Closure): boolean {
  return by !== "local" && !fault && !notification;
}

function errorOf({ by, reason, notification }: Closure, detail?: string): PeerError {
  if (!notification) return { by, reason: printable(reason) };
  const { code, subcode, text } = notification;
  const words: string = `${by === "local" ? "sent" : "received"} NOTIFICATION ${code}/${subcode}, ${reason}`;
  const more: string | undefined = text ? `"${text}"` : detail;
  return { by, reason: printable(more ? `${words}: ${more}` : words), code, subcode };
}

function sum(a: MessageCounts, b: MessageCounts): MessageCounts {
  const total: Record<string, number> = { ...a };
  for (const [type, count] of Object.entries(b)) total[type] = (total[type] ?? 0) + count;
  return total;
}

/** Tells the listeners what happens to one peer, and remembers it for the peer's status. */
export class Journal {
  plan: PeerPlan;
  private readonly context: Context;
  private readonly history: History = new History();
  private lastError: Dated | undefined;
  private lastAttempt: Dated | undefined;
  /** Whether `lastError` says why the peer is down now, so that a silent close must not replace it. */
  private isTelling = false;
  private isExplained = false;
  /** The connections in a row that ended as if the peer had crashed on our UPDATEs. */
  private crashes = 0;
  /** The AS in the last OPEN, for a range that takes any. */
  private lastAs = 0;
  private lastClosure: Closure | undefined;
  private flaps = 0;
  /** Of the peerings that came before the present one. */
  private earlier: Totals = { received: {}, sent: {}, downgrades: 0 };

  constructor(context: Context, plan: PeerPlan) {
    this.context = context;
    this.plan = plan;
  }

  log(level: LogLevel, event: string, message: string, octets?: Uint8Array): void {
    const { name: peer, range } = this.plan;
    this.context.log.limited(range ?? peer, { level, event, message, peer, octets });
  }

  tell(news: News): void {
    if (news.type === "state") {
      this.moved(news.from, news.to);
    } else if (news.type === "note") {
      const { kind, text, closure } = news.note;
      // A peer that is not there yet is no surprise, but a NOTIFICATION is.
      this.record(closure?.notification && kind === "failure" ? "warn" : LEVELS[kind], kind, text);
    } else {
      const { reason, handling, octets } = news;
      const outcome: string = (handling && OUTCOMES[handling]) ?? "";
      this.log("warn", octets ? "bad-update" : "peer-warning", reason + outcome, octets);
    }
  }

  endOfRib(family: Family): void {
    this.context.events.emit("end-of-rib", { ...this.subject, family });
  }

  /** Logs something, and keeps it in the history. */
  record(level: LogLevel, event: string, message: string): void {
    this.history.add(printable(message), this.context.clock.now());
    this.log(level, event, message);
  }

  moved(from: State, to: State): void {
    const change: SpeakerEvents["peer-state"] = {
      ...this.subject,
      from: lowerCase(from),
      to: lowerCase(to),
    };
    this.context.events.emit("peer-state", change);
    this.context.taps.tell((tap: Tap): void => tap.state?.(change));
    this.log("debug", "peer-state", `${from} to ${to}`);
  }

  up(agreement: Agreement): void {
    const { version, edition } = agreement;
    this.lastAs = agreement.remoteAs;
    this.isTelling = false;
    this.lastAttempt = undefined;
    this.context.events.emit("peer-up", { ...this.subject, version, edition });
    this.record("info", "peer-up", `established with BGP-${version} (${edition})`);
    for (const { level, event, message } of cautionsFor(agreement, this.plan)) {
      this.log(level, event, message);
    }
  }

  /** `detail` adds to the name of our own NOTIFICATION. */
  down(closure: Closure, { agreement, wroteAt }: Exchange, detail?: string): void {
    const isSoon: boolean =
      wroteAt !== undefined && this.context.clock.now() - wroteAt < CRASH_WINDOW;
    this.crashes = isSoon && isSilent(closure) && !this.isExplained ? this.crashes + 1 : 0;
    this.flaps++;
    const advice: string | undefined =
      this.crashes > 1 ? adviceOnCrashes(agreement) : adviceOn(closure, this.plan, agreement);
    const error: PeerError = { ...errorOf(closure, detail), ...(advice && { advice }) };
    this.context.events.emit("peer-down", { ...this.subject, ...error });
    this.record(isChosen(closure) ? "info" : "warn", "peer-down", `down: ${error.reason}`);
    this.remember(closure, error);
    this.isTelling ||= this.isExplained;
  }

  /** Notes when the peering's last closure changed. */
  closed(closure: Closure | undefined): void {
    if (!closure || closure === this.lastClosure) return;
    const advice: string | undefined = adviceOn(closure, this.plan);
    this.remember(closure, { ...errorOf(closure), ...(advice && { advice }) });
  }

  /** Runs a task that ends connections for a cause that we know, though with no NOTIFICATION. */
  explaining(task: () => void): void {
    this.isExplained = true;
    task();
    this.isExplained = false;
  }

  /** Keeps the counts of a peering that is being replaced. */
  retire(status: PeeringStatus): void {
    this.earlier = this.totals(status);
  }

  summary(status: PeeringStatus): Summary {
    const now: number = this.context.clock.now();
    const { received, sent, downgrades } = this.totals(status);
    const aged = (dated: Dated | undefined): PeerStatus["lastError"] =>
      dated && { ...dated[1], age: now - dated[0] };
    return {
      as: this.subject.as,
      messages: { received, sent },
      flaps: this.flaps,
      downgrades,
      lastError: aged(this.lastError),
      lastAttempt: aged(this.lastAttempt),
      history: this.history.list(now),
    };
  }

  private get subject(): PeerEvent {
    const { name, address, peering } = this.plan;
    return { peer: name, address, as: peering.remoteAs || this.lastAs };
  }

  private totals({ received, sent, downgrades }: Totals): Totals {
    return {
      received: sum(this.earlier.received, received),
      sent: sum(this.earlier.sent, sent),
      downgrades: this.earlier.downgrades + downgrades,
    };
  }

  private remember(closure: Closure, error: PeerError): void {
    const dated: Dated = [this.context.clock.now(), error];
    const { advice } = error;
    this.lastClosure = closure;
    if (this.isTelling && isSilent(closure) && !advice) {
      this.lastAttempt = dated;
      return;
    }
    if (advice && advice !== this.lastError?.[1].advice) this.log("warn", "advice", advice);
    this.lastError = dated;
    this.lastAttempt = undefined;
    // That the password may be wrong is no longer true once the peer answers in some way.
    this.isTelling = isSilent(closure) ? this.crashes > 1 && !!advice : !isChosen(closure);
  }
}
