import { fstatSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type { OrderReport, Refusal, RouteOrder } from "@polybgp/daemon/announcements/orders";
import type { Params } from "@polybgp/daemon/control/protocol";
import { UsageError } from "@polybgp/daemon/failure";
import { exitSoon, stopSignal } from "@polybgp/daemon/signals";
import { toJson } from "@polybgp/daemon/text/escape";
import { NoAnswer, request } from "../../control/client.js";
import { note, printLines, warn } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";
import { readOrders } from "./lines.js";
import { batchesOf, countLines, describeRefusal, ordersOf } from "./orders.js";

const RECONNECT_MS = 100;

/** The routes that should be announced now, and the changes that the daemon has yet to hear. */
class Wishes {
  ended = false;
  private readonly wanted: Map<string, RouteOrder> = new Map();
  private unsent: Map<string, RouteOrder> | undefined;
  private wake: (() => void) | undefined;

  add(order: RouteOrder): void {
    const { prefix, withdraw, flags } = order;
    const present: RouteOrder | undefined = this.wanted.get(prefix);
    // A health check's script may repeat its verdict every second.
    if (withdraw ? !present : present && toJson([present.flags]) === toJson([flags])) return;
    if (withdraw) this.wanted.delete(prefix);
    else this.wanted.set(prefix, order);
    this.unsent?.set(prefix, order);
    this.wake?.();
  }

  end(): void {
    this.ended = true;
    this.wake?.();
  }

  /** The body of one connection: all that is wanted, then each change, until `end` or `hangUp`. */
  async *body(): AsyncGenerator<RouteOrder[]> {
    const unsent: Map<string, RouteOrder> = new Map(this.wanted);
    this.unsent = unsent;
    while (this.unsent === unsent && !this.ended) {
      const orders: RouteOrder[] = [...unsent.values()];
      unsent.clear();
      if (orders.length > 0) yield* batchesOf(orders);
      else await this.change();
    }
  }

  hangUp(): void {
    this.unsent = undefined;
    this.wake?.();
  }

  private change(): Promise<void> {
    return new Promise((resolve: () => void): void => {
      this.wake = resolve;
    });
  }
}

/** A bad line is reported and skipped: to stop at it would withdraw every route. */
function skip(refusal: Refusal): void {
  note(`polybgp: ${describeRefusal(refusal)} (skipped)`);
  process.exitCode = 2;
}

async function readInput(wishes: Wishes): Promise<void> {
  for await (const lines of readOrders(process.stdin)) {
    for (const line of lines) {
      if ("reason" in line) skip(line);
      else wishes.add(line);
    }
  }
  // A pipe ends when the program that vouches for the routes has gone. A file is only a list.
  if (fstatSync(0).isFile()) return;
  note("standard input has ended, so the routes are withdrawn");
  wishes.end();
}

/** Tells the user what each daemon answers, and when there is none. */
class Narrator {
  private readonly options: ClientOptions;
  private before: Pick<OrderReport, "announced" | "withdrawn"> | undefined;
  private waiting = false;

  constructor(options: ClientOptions) {
    this.options = options;
  }

  /** Throws if the first daemon refuses a prefix of the command line itself. */
  async answered(report: OrderReport): Promise<void> {
    for (const refusal of report.refusals) {
      if (!this.before && refusal.line === undefined) throw new UsageError(refusal.reason);
      skip(refusal);
    }
    for (const warning of report.warnings) warn(warning);
    const announced: number = report.announced - (this.before?.announced ?? 0);
    const withdrawn: number = report.withdrawn - (this.before?.withdrawn ?? 0);
    [this.before, this.waiting] = [report, false];
    if (announced + withdrawn === 0) return;
    await printLines(
      this.options.json ? [toJson({ announced, withdrawn })] : countLines(announced, withdrawn),
    );
  }

  unanswered(): void {
    if (!this.waiting) note("no daemon answers; the routes are announced as soon as one does");
    this.waiting = true;
    this.before &&= { announced: 0, withdrawn: 0 };
  }
}

async function keepAnnounced(wishes: Wishes, options: ClientOptions, flags: Params): Promise<void> {
  const narrator: Narrator = new Narrator(options);
  const params: Params = { ...flags, ephemeral: true };
  while (!wishes.ended) {
    try {
      for await (const reports of request<OrderReport>(
        options,
        "announce",
        params,
        wishes.body(),
      )) {
        for (const report of reports) await narrator.answered(report);
      }
    } catch (error: unknown) {
      wishes.hangUp();
      if (!(error instanceof NoAnswer)) throw error;
      narrator.unanswered();
      await sleep(RECONNECT_MS);
    }
  }
}

/** Announces routes for as long as this process lives, to each daemon that comes to the socket. */
export async function holdRoutes(
  words: readonly string[],
  options: ClientOptions,
  flags: Params,
): Promise<void> {
  const wishes: Wishes = new Wishes();
  const piped: boolean = words.includes("-");
  for (const order of ordersOf(words)) wishes.add(order);
  const end = (): void => {
    wishes.end();
    exitSoon();
  };
  void stopSignal().then(end);
  if (piped) readInput(wishes).catch(end);
  try {
    await keepAnnounced(wishes, options, flags);
  } finally {
    if (piped) process.stdin.destroy();
  }
}
