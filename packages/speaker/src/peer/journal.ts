import type { Agreement, Closure, Handling, MessageCounts, State } from "@polybgp/core";
import type { NoteKind, PeeringAction, PeeringStatus } from "@polybgp/negotiation";
import type { PeerPlan } from "../config/plan.js";
import type { Context } from "../context.js";
import { printable } from "../log.js";
import type {
  HistoryEntry,
  LogLevel,
  PeerError,
  PeerEvent,
  PeerState,
  PeerStatus,
} from "../types.js";

/** What a peering counts. */
type Totals = Pick<PeeringStatus, "received" | "sent" | "downgrades">;

/** The actions that ask for nothing to be done. */
export type News = PeeringAction & { readonly type: "state" | "note" | "warning" | "end-of-rib" };

type Dated<T> = readonly [at: number, entry: T];

const MAX_HISTORY: number = 32;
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

function errorOf({ by, reason, notification }: Closure): PeerError {
  if (!notification) return { by, reason: printable(reason) };
  const { code, subcode, text } = notification;
  const words: string = `${by === "local" ? "sent" : "received"} NOTIFICATION ${code}/${subcode}, ${reason}`;
  return { by, reason: printable(text ? `${words}: "${text}"` : words), code, subcode };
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
  private readonly history: Dated<string>[] = [];
  private lastError: Dated<PeerError> | undefined;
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
    } else if (news.type === "warning") {
      const { reason, handling, octets } = news;
      const outcome: string = (handling && OUTCOMES[handling]) ?? "";
      this.log("warn", octets ? "bad-update" : "peer-warning", reason + outcome, octets);
    } else {
      this.context.events.emit("end-of-rib", { ...this.subject, family: news.family });
    }
  }

  moved(from: State, to: State): void {
    const states: Record<"from" | "to", PeerState> = { from: lowerCase(from), to: lowerCase(to) };
    this.context.events.emit("peer-state", { ...this.subject, ...states });
    this.log("debug", "peer-state", `${from} to ${to}`);
  }

  up({ version, edition }: Agreement): void {
    this.context.events.emit("peer-up", { ...this.subject, version, edition });
    this.record("info", "peer-up", `established with BGP-${version} (${edition})`);
  }

  down(closure: Closure): void {
    const error: PeerError = errorOf(closure);
    this.flaps++;
    this.lastError = [this.context.clock.now(), error];
    this.context.events.emit("peer-down", { ...this.subject, ...error });
    const chosen: boolean = closure.by === "local" && CHOSEN.includes(closure.fault);
    this.record(chosen ? "info" : "warn", "peer-down", `down: ${error.reason}`);
  }

  /** Notes when the peering's last closure changed. */
  closed(closure: Closure | undefined): void {
    if (!closure || closure === this.lastClosure) return;
    this.lastClosure = closure;
    this.lastError = [this.context.clock.now(), errorOf(closure)];
  }

  /** Keeps the counts of a peering that is being replaced. */
  retire(status: PeeringStatus): void {
    this.earlier = this.totals(status);
  }

  summary(
    status: PeeringStatus,
  ): Pick<PeerStatus, "messages" | "flaps" | "downgrades" | "lastError" | "history"> {
    const now: number = this.context.clock.now();
    const { received, sent, downgrades } = this.totals(status);
    const { lastError, flaps } = this;
    return {
      messages: { received, sent },
      flaps,
      downgrades,
      lastError: lastError && { ...lastError[1], age: now - lastError[0] },
      history: this.history.map(
        ([at, message]: Dated<string>): HistoryEntry => ({ age: now - at, message }),
      ),
    };
  }

  private get subject(): PeerEvent {
    const { name, address, peering } = this.plan;
    return { peer: name, address, as: peering.remoteAs };
  }

  private totals({ received, sent, downgrades }: Totals): Totals {
    return {
      received: sum(this.earlier.received, received),
      sent: sum(this.earlier.sent, sent),
      downgrades: this.earlier.downgrades + downgrades,
    };
  }

  private record(level: LogLevel, event: string, message: string): void {
    if (this.history.push([this.context.clock.now(), printable(message)]) > MAX_HISTORY) {
      this.history.shift();
    }
    this.log(level, event, message);
  }
}
