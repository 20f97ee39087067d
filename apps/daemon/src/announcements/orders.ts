// The daemon's side of `announce` and `withdraw`.

import { ValueError } from "@polybgp/core";
import type { LocalRoute } from "@polybgp/rib";
import type { CheckStatus } from "@polybgp/speaker";
import { kebabCase } from "../config/key-names.js";
import { isRecord, type Params } from "../control/protocol.js";
import type { ControlRequest } from "../control/server.js";
import { exitStatusOf, messageOf, UsageError } from "../failure.js";
import { localRoute, readRouteFlags } from "../local-route.js";
import type { Daemon } from "../service.js";
import type { Holder } from "./ephemeral.js";

/** The most different warnings that one request is told. */
const MAX_WARNINGS = 100;
const RELEASES_AT_ONCE = 500;

/** What one word or line asks for. The request's body is lists of these. */
export interface RouteOrder {
  /** In its usual form. */
  readonly prefix: string;
  /** Its line of standard input. */
  readonly line?: number;
  /** Default: what the command is. */
  readonly withdraw?: boolean;
  /** They outrank the command's. */
  readonly flags?: Params;
}

/** An order that could not be read or carried out. */
export interface Refusal {
  readonly line?: number;
  readonly reason: string;
}

/** The counts of a request so far. */
export interface Tally {
  announced: number;
  withdrawn: number;
  /** How many prefixes to withdraw were no routes of ours, and the first of them. */
  unknown: number;
  firstUnknown?: string;
  /** Warnings that were left out, as they differ from an earlier one only in the prefix. */
  repeated: number;
}

/** The answer to each list of orders. Its warnings and refusals are those since the last. */
export interface OrderReport extends Tally {
  readonly warnings: readonly string[];
  readonly refusals: readonly Refusal[];
}

function isOrder(value: unknown): value is RouteOrder {
  return isRecord(value) && typeof value.prefix === "string" && isRecord(value.flags ?? {});
}

/** The speaker names a route's keys, where the user gave flags. */
function inFlags(reason: string): string {
  return reason
    .replace(/^route(\.prefix)?: /, "")
    .replace(/^route\.(\w+)\S*:/, (_: string, key: string): string =>
      /communities$/i.test(key) ? "--community:" : `--${kebabCase(key)}:`,
    );
}

/** One request. Unless it is ephemeral, it ends at its first refusal. */
class Orders {
  private readonly daemon: Daemon;
  private readonly flags: Params;
  private readonly route: LocalRoute;
  private readonly holder: Holder | undefined;
  private readonly tally: Tally = { announced: 0, withdrawn: 0, unknown: 0, repeated: 0 };
  private readonly told: Set<string> = new Set();
  private readonly warnings: string[] = [];
  private readonly refusals: Refusal[] = [];

  constructor(daemon: Daemon, { ephemeral, ...flags }: Params) {
    this.daemon = daemon;
    this.flags = flags;
    this.route = localRoute("", readRouteFlags(flags));
    this.holder = ephemeral ? new Set() : undefined;
  }

  async *follow(body: AsyncIterable<unknown>, withdraw: boolean): AsyncGenerator<OrderReport> {
    try {
      for await (const batch of body) {
        if (!Array.isArray(batch) || !batch.every(isOrder)) {
          throw new UsageError("each item of the request must be a list of prefixes");
        }
        if (!(await this.apply(batch, withdraw))) break;
        await this.daemon.speaker.settled();
        yield this.report();
      }
    } finally {
      await this.releaseAll();
    }
    const unsaved: string | undefined = this.holder
      ? undefined
      : await this.daemon.parts.state?.saved();
    if (unsaved) this.warnings.push(unsaved);
    yield this.report();
  }

  private async apply(batch: readonly RouteOrder[], withdrawing: boolean): Promise<boolean> {
    for (const { prefix, line, flags, withdraw = withdrawing } of batch) {
      try {
        if (withdraw) this.withdraw(prefix);
        else if (!this.holder || (await this.isFree(prefix))) this.announce(prefix, flags);
        else
          throw new ValueError(`${prefix} is already a lasting route of ours; withdraw that first`);
      } catch (error: unknown) {
        if (exitStatusOf(error) !== 2) throw error;
        this.refusals.push({ line, reason: inFlags(messageOf(error)) });
        if (!this.holder) return false;
      }
    }
    return true;
  }

  private announce(prefix: string, own: Params | undefined): void {
    const { speaker, ephemeral, parts } = this.daemon;
    const flags: Params = own ? { ...this.flags, ...own } : this.flags;
    const route: LocalRoute = own
      ? localRoute(prefix, readRouteFlags(flags))
      : { ...this.route, prefix };
    if (this.holder) {
      ephemeral.hold(this.holder, route);
    } else {
      speaker.announce(route);
      ephemeral.forget(prefix);
      parts.state?.setRoute(prefix, flags);
    }
    this.tally.announced++;
    this.warn(prefix, speaker.announceWarnings(route));
  }

  private withdraw(prefix: string): void {
    const { speaker, ephemeral, parts } = this.daemon;
    if (!this.holder) {
      this.warn(prefix, speaker.withdrawWarnings(prefix));
      ephemeral.forget(prefix);
      parts.state?.setRoute(prefix, undefined);
    }
    if (this.holder ? ephemeral.release(this.holder, prefix) : speaker.withdraw(prefix)) {
      this.tally.withdrawn++;
    } else if (this.tally.unknown++ === 0) {
      this.tally.firstUnknown = prefix;
    }
  }

  /** An ephemeral route must not replace one that would be lost when it goes. */
  private async isFree(prefix: string): Promise<boolean> {
    const { speaker, ephemeral } = this.daemon;
    if (ephemeral.has(prefix)) return true;
    if (speaker.service("checks")?.some((check: CheckStatus): boolean => check.prefix === prefix))
      return false;
    for await (const _ of speaker.routes({ target: prefix, from: "local" })) return false;
    return true;
  }

  private async releaseAll(): Promise<void> {
    const { holder, daemon } = this;
    if (!holder) return;
    for (const prefix of holder) {
      daemon.ephemeral.release(holder, prefix);
      if (holder.size % RELEASES_AT_ONCE === 0) await daemon.speaker.settled();
    }
  }

  private warn(prefix: string, warnings: readonly string[]): void {
    for (const warning of warnings) {
      const kind: string = warning.replaceAll(prefix, "");
      if (this.told.has(kind) || this.told.size >= MAX_WARNINGS) {
        this.tally.repeated++;
      } else {
        this.told.add(kind);
        this.warnings.push(warning);
      }
    }
  }

  private report(): OrderReport {
    return { ...this.tally, warnings: this.warnings.splice(0), refusals: this.refusals.splice(0) };
  }
}

/** Announces or withdraws the prefixes of a request's body, and reports after each list. */
export function carryOut(
  daemon: Daemon,
  { params, body }: ControlRequest,
  command: "announce" | "withdraw",
): AsyncGenerator<OrderReport> {
  return new Orders(daemon, params).follow(body, command === "withdraw");
}
