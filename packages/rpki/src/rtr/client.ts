import { toHex } from "@polybgp/core/toolkit";
import { describeCode, ErrorCode, RtrError } from "./errors.js";
import type { RtrAction, RtrEvent, RtrState, RtrTimer } from "./events.js";
import { encodePdu, type Intervals, LATEST_VERSION, PduType } from "./pdu.js";
import { type News, Session, SessionMismatch } from "./session.js";

/** RFC 8210 §6. */
const DEFAULT_INTERVALS: Intervals = { refresh: 3600, retry: 600, expire: 7200 };
const LONGEST_INTERVALS: Intervals = { refresh: 86400, retry: 7200, expire: 172800 };

/** The seconds that a cache has to accept a connection or begin an answer, and to finish one. */
const TIME_TO_BEGIN = 30;
const TIME_TO_FINISH = 300;
/** The least seconds between an answer and the next query, however often a cache notifies. */
const QUERY_GAP = 1;
/** Trying a cache that is not there costs it nothing, so this need not wait for Retry Interval. */
const LONGEST_RECONNECT = 30;
const MAX_QUOTED = 200;

function bounded(given: Intervals): Intervals {
  const limit = (name: keyof Intervals): number =>
    Math.min(given[name] || DEFAULT_INTERVALS[name], LONGEST_INTERVALS[name]);
  const expire: number = limit("expire");
  const refresh: number = limit("refresh") < expire ? limit("refresh") : expire / 2;
  return { refresh: Math.max(refresh, QUERY_GAP), retry: limit("retry"), expire };
}

/**
 * The router's side of RTR for one cache, as a pure machine: an event goes in, and actions come
 * out. Each connection offers version 2 and starts with a Reset Query.
 */
export class RtrClient {
  private current: RtrState = "down";
  private session: Session | undefined;
  private offered: number = LATEST_VERSION;
  private intervals: Intervals = DEFAULT_INTERVALS;
  private failures = 0;
  /** No query is sent until the last answer is applied, so a cache cannot outrun us. */
  private isApplying = false;
  private isQueryDue = false;
  private isNotified = false;
  private hasOldAspa = false;
  private actions: RtrAction[] = [];

  get state(): RtrState {
    return this.current;
  }

  /** The version in use, while there is a session. */
  get version(): number | undefined {
    return this.session?.isAgreed ? this.session.version : undefined;
  }

  get serial(): number | undefined {
    return this.session?.serial;
  }

  handle(event: RtrEvent): RtrAction[] {
    const { session } = this;
    this.actions = [];
    if (event.type === "start" && this.current === "down") this.connect();
    else if (event.type === "connected" && this.current === "connecting") this.begin();
    else if (event.type === "data" && session) this.read(session, event.octets);
    else if (event.type === "closed" && this.current !== "down") this.closed(event.cause);
    else if (event.type === "timer") this.expired(event.timer);
    else if (event.type === "applied" && this.isApplying) this.applied(event);
    return this.actions;
  }

  private connect(): void {
    this.current = "connecting";
    this.actions.push({ type: "connect" });
    this.setTimer("deadline", TIME_TO_BEGIN);
  }

  private begin(): void {
    this.session = new Session(this.offered);
    this.hasOldAspa = false;
    this.query();
  }

  private query(): void {
    const { session } = this;
    if (!session || session.isAsking) return;
    this.current = "syncing";
    this.isQueryDue = this.isApplying;
    if (this.isApplying) return;
    this.isNotified = false;
    this.actions.push({ type: "send", octets: session.query() });
    this.setTimer("query");
    this.setTimer("deadline", TIME_TO_BEGIN);
  }

  private expired(timer: RtrTimer): void {
    if (timer === "expire") {
      if (this.session) this.session.serial = undefined;
      const reason = `it has not been up to date for ${this.intervals.expire} seconds`;
      this.actions.push({ type: "flush", reason });
      // What it may be sending are changes to the records that have now gone.
      if (this.session?.isAsking) this.fail("it did not answer before its records expired", false);
    } else if (timer === "deadline") {
      if (this.current !== "down") this.fail("it did not answer in time", false);
    } else if (this.current === "down") {
      this.connect();
    } else {
      this.query();
    }
  }

  private read(session: Session, octets: Uint8Array): void {
    try {
      for (const news of session.read(octets)) {
        this.hear(news, session);
        if (this.session !== session) return;
      }
    } catch (error: unknown) {
      if (!(error instanceof RtrError)) throw error;
      if (error instanceof SessionMismatch) {
        this.actions.push({ type: "flush", reason: error.message });
        this.setTimer("expire");
      }
      // RFC 8210 §5.11: an Error Report is never answered with another.
      if (session.culprit[1] !== PduType.ERROR_REPORT) this.report(error.code, error.message);
      this.fail(error.message, true);
    }
  }

  private hear(news: News, session: Session): void {
    switch (news.type) {
      case "notified":
        if (!this.isNotified && !session.isAsking) this.setTimer("query", QUERY_GAP);
        this.isNotified = true;
        break;
      case "answering":
        this.setTimer("deadline", TIME_TO_FINISH);
        break;
      case "reset":
        this.query();
        break;
      case "old-aspa": {
        const reason = "its ASPA records have the layout of an old draft, and are ignored";
        if (!this.hasOldAspa) this.actions.push({ type: "problem", reason });
        this.hasOldAspa = true;
        break;
      }
      case "answered":
        this.intervals = news.intervals ? bounded(news.intervals) : DEFAULT_INTERVALS;
        this.current = "ready";
        this.isApplying = true;
        this.actions.push({ type: "update", changes: news.changes, isWhole: news.isWhole });
        this.setTimer("deadline");
        this.setTimer("expire", this.intervals.expire);
        this.setTimer("query", this.isNotified ? QUERY_GAP : this.intervals.refresh);
        break;
      case "error-report":
        this.refused(news, session);
    }
  }

  private refused(
    { code, text, version }: Extract<News, { code: number }>,
    session: Session,
  ): void {
    const quoted: string = text.replace(/\0+$/, "").slice(0, MAX_QUOTED);
    const reason = `it sent ${describeCode(code)}${quoted && `: ${quoted}`}`;
    const isTooNew: boolean = code === ErrorCode.UNSUPPORTED_PROTOCOL_VERSION && !session.isAgreed;
    if (isTooNew && session.version > 0) {
      this.stepDown(Math.min(version, session.version - 1));
    } else if (code === ErrorCode.NO_DATA_AVAILABLE) {
      this.actions.push({ type: "problem", reason });
      this.setTimer("deadline");
      this.setTimer("query", this.backOff(LONGEST_RECONNECT));
    } else {
      this.fail(reason, true);
    }
  }

  private applied({ mismatch, failure }: Extract<RtrEvent, { type: "applied" }>): void {
    this.isApplying = false;
    if (!mismatch && !failure) {
      this.failures = 0;
      if (this.isQueryDue) this.query();
      return;
    }
    const [code, reason] =
      failure !== undefined
        ? [ErrorCode.INTERNAL_ERROR, failure]
        : mismatch === "unknown"
          ? [ErrorCode.WITHDRAWAL_OF_UNKNOWN_RECORD, "it withdrew a record that we do not have"]
          : [ErrorCode.DUPLICATE_ANNOUNCEMENT_RECEIVED, "it announced a record that we have"];
    this.report(code, reason);
    this.fail(reason, true);
  }

  /** RFC 8210 §7: a cache may close in silence on a version that it does not know. */
  private closed(cause: string | undefined): void {
    const { session } = this;
    if (session?.isAsking && !session.isAgreed && session.version > 0) {
      this.stepDown(session.version - 1);
    } else {
      this.fail(cause ?? "it closed the connection", false);
    }
  }

  private stepDown(version: number): void {
    this.offered = version;
    this.session = undefined;
    this.actions.push({ type: "close" });
    this.connect();
  }

  private report(code: number, text: string): void {
    if (!this.session) return;
    const { version, culprit } = this.session;
    const octets: Uint8Array = encodePdu({
      version,
      type: "error-report",
      code,
      pdu: toHex(culprit),
      text,
    });
    this.actions.push({ type: "send", octets });
  }

  /** Ends the connection. The records stay until they expire. */
  private fail(reason: string, isFault: boolean): void {
    this.current = "down";
    this.session = undefined;
    this.offered = LATEST_VERSION;
    this.actions.push({ type: "close" }, { type: "problem", reason });
    this.setTimer("deadline");
    this.setTimer("query", this.backOff(isFault ? Number.POSITIVE_INFINITY : LONGEST_RECONNECT));
  }

  private backOff(longest: number): number {
    return Math.min(2 ** this.failures++, longest, this.intervals.retry);
  }

  private setTimer(timer: RtrTimer, seconds?: number): void {
    this.actions.push({ type: "timer", timer, seconds });
  }
}
