import type { Speaker } from "@polybgp/speaker";
import type { MrtLogSettings } from "../../config/schema.js";
import { causeOf, Failure } from "../../failure.js";
import type { Log } from "../../log.js";
import type { Part, PartReport } from "../../parts/part.js";
import { dumpTable, now, selfOf } from "../table-dump.js";
import { LogFolder } from "./folder.js";
import { Recording } from "./recording.js";
import { UpdateFiles, type WriteWatcher } from "./update-files.js";

const TICK_MS = 1000;
/** The seconds before a table that could not be written is tried again, and between two expiries. */
const [RETRY, EXPIRY] = [30, 60];

/** What can fail by itself. */
type Job = "write updates" | "write a table" | "delete old files";

/** Writes a speaker's updates, and now and then its table. No failure here reaches a peer. */
class MrtLog implements Part, WriteWatcher {
  private readonly settings: MrtLogSettings;
  private readonly log: Log;
  private readonly folder: LogFolder;
  private readonly updates: UpdateFiles;
  private readonly problems: Map<Job, string> = new Map();
  private readonly counts = { changes_total: 0, changes_lost_total: 0, tables_total: 0 };
  private detach: (() => void) | undefined;
  /** The last loss that no table has made up for. A full disk still takes a short write now and then. */
  private gap: { readonly time: number; readonly message: string } | undefined;
  private lastTable = 0;
  private nextTable = 0;
  private nextExpiry = 0;
  /** The writing of a table, or the deleting of old files, while that goes on. */
  private chore: Promise<void> | undefined;

  constructor(settings: MrtLogSettings, log: Log) {
    this.settings = settings;
    this.log = log;
    this.folder = new LogFolder(settings.folder);
    this.updates = new UpdateFiles(this.folder, settings.updatesEvery, this);
  }

  async attach(speaker: Speaker): Promise<void> {
    await this.folder.prepare().catch((error: unknown): never => {
      throw new Failure(`mrt-log: cannot write to ${this.folder.path}: ${causeOf(error)}`);
    });
    const untap: () => void = speaker.tap(new Recording(this.updates, selfOf(speaker)));
    const timer: NodeJS.Timeout = setInterval((): void => this.tick(speaker), TICK_MS);
    this.detach = (): void => {
      untap();
      clearInterval(timer);
    };
    // The first table marks the start: no route of an earlier run stands beyond it.
    this.tick(speaker);
    await this.chore;
  }

  report(): PartReport {
    const { changes_total: changes, changes_lost_total: lost, tables_total: tables } = this.counts;
    const gap = this.problems.has("write updates") ? undefined : this.gap;
    return {
      summary: `${this.folder.path}, changes: ${changes}, tables: ${tables}${lost > 0 ? `, lost: ${lost}` : ""}`,
      problems: [...this.problems.values(), ...(gap ? [gap.message] : [])],
      counts: { ...this.counts },
    };
  }

  async close(): Promise<void> {
    this.detach?.();
    this.detach = undefined;
    await Promise.all([this.chore, this.updates.finish("any")]);
  }

  wrote(changes: number): void {
    this.counts.changes_total += changes;
    // Only a whole table makes up for the gap.
    if (this.succeeded("write updates"))
      this.nextTable = Math.min(this.nextTable, this.lastTable + RETRY);
  }

  lost(changes: number, cause: unknown): void {
    this.counts.changes_lost_total += changes;
    this.failed("write updates", cause);
    const message = `the MRT log lacks some changes until its next table: ${causeOf(cause)}`;
    if (this.settings.tableEvery > 0) this.gap = { time: now(), message };
  }

  private tick(speaker: Speaker): void {
    this.updates.finish("past");
    this.chore ??= this.doChores(speaker).finally((): void => {
      this.chore = undefined;
    });
  }

  private async doChores(speaker: Speaker): Promise<void> {
    const { keep, tableEvery, updatesEvery } = this.settings;
    if (keep !== undefined && now() >= this.nextExpiry) {
      this.nextExpiry = now() + Math.min(keep, EXPIRY);
      const inUse = (): string | undefined => this.updates.path;
      await this.attempt("delete old files", this.folder.expire(now() - keep, updatesEvery, inUse));
    }
    const time: number = now();
    if (tableEvery === 0 || time < this.nextTable) return;
    this.lastTable = time;
    this.nextTable = time - (time % tableEvery) + tableEvery;
    if (
      await this.attempt("write a table", this.folder.addTable(time, this.table(speaker, time)))
    ) {
      this.counts.tables_total++;
      if (this.gap && this.gap.time < time) this.gap = undefined;
    } else {
      this.nextTable = Math.min(this.nextTable, now() + RETRY);
    }
  }

  private async *table(speaker: Speaker, time: number): AsyncGenerator<Uint8Array> {
    for await (const { octets } of dumpTable(speaker, "received", time)) {
      // Its peers have gone, so the rest would be missing.
      if (!this.detach) throw new Error("the daemon is stopping");
      yield octets;
    }
  }

  private async attempt(job: Job, work: Promise<void>): Promise<boolean> {
    try {
      await work;
      this.succeeded(job);
      return true;
    } catch (error: unknown) {
      if (this.detach) this.failed(job, error);
      return false;
    }
  }

  private failed(job: Job, cause: unknown): void {
    const message = `the MRT log cannot ${job} in ${this.folder.path}: ${causeOf(cause)}`;
    if (!this.problems.has(job)) this.log({ level: "error", event: "mrt-log", message });
    this.problems.set(job, message);
  }

  /** Tells whether the job had been failing. */
  private succeeded(job: Job): boolean {
    if (!this.problems.delete(job)) return false;
    const message = `the MRT log can ${job} again; changes lost so far: ${this.counts.changes_lost_total}`;
    this.log({ level: "info", event: "mrt-log", message });
    return true;
  }
}

/** The MRT log, which touches nothing until it is attached. */
export function openMrtLog(settings: MrtLogSettings, log: Log): Part {
  return new MrtLog(settings, log);
}
