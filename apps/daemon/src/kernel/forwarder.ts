import { setTimeout } from "node:timers/promises";
import type { Family } from "@polybgp/core";
import { type Prefix, parsePrefix } from "@polybgp/core/toolkit";
import {
  HostView,
  type KernelChange,
  type KernelRoute,
  KernelTable,
  type Reading,
  type Refusal,
} from "@polybgp/linux";
import type { BestChange, Resolver, Speaker, TableRoute } from "@polybgp/speaker";
import type { Config } from "../config/parse.js";
import type { KernelSettings } from "../config/schema.js";
import type { Log } from "../log.js";
import type { Part, PartReport } from "../parts/part.js";
import { HostRoutes } from "./host-routes.js";
import { Installer } from "./installer.js";
import { Learner } from "./learner.js";
import type { Choice } from "./next-hops.js";
import { Placements } from "./placements.js";
import { Reporter, routesText } from "./reporter.js";
import { Resolutions } from "./resolution.js";
import { Selection } from "./selection.js";
import { inSlices } from "./slices.js";

/** Marks our routes. Not 186, "bgp": FRR takes those for its own, and removes them. */
const PROTOCOL = 179;
/** Node cannot wait on a netlink socket, so it is polled. That also gathers a burst of news. */
const POLL_MS = 100;
const REREAD_MS = 1000;
const RETRY_MS = 60_000;
/** The most rounds of recursive next hops that are waited for before old routes are removed. */
const MAX_ROUNDS = 20;

/**
 * Joins a speaker to a kernel table. Reading the kernel's routes and changing them take turns,
 * since a reading is only sound while the table stands still.
 */
export class Forwarder implements Part {
  /** The families of the routes that an earlier run left. */
  readonly preserved: Family[] = [];
  private readonly table: KernelTable;
  private readonly view: HostView;
  private readonly reporter: Reporter;
  private readonly resolutions: Resolutions;
  private readonly placements: Placements;
  private readonly installer: Installer;
  private readonly learner: Learner = new Learner();
  private settings: KernelSettings;
  private speaker: Speaker | undefined;
  private selection: Selection | undefined;
  private isClaimed = false;
  private poll: NodeJS.Timeout | undefined;
  private working: Promise<void> | undefined;
  /** When the kernel's routes are to be read again, and the earliest that they may be. */
  private scanAt: number = Number.POSITIVE_INFINITY;
  private restUntil = 0;

  /** Throws a `KernelError` if routes cannot be installed here. */
  constructor(settings: KernelSettings, log: Log) {
    this.settings = settings;
    this.table = new KernelTable(settings.table, PROTOCOL);
    this.view = new HostView((): void => this.scanWithin(0));
    this.reporter = new Reporter(log, settings.table, settings.viaDefault);
    this.resolutions = new Resolutions(new HostRoutes(settings.table, []), settings);
    this.placements = new Placements(this.resolutions, settings);
    this.installer = new Installer(
      this.placements,
      (changes: readonly KernelChange[]): Refusal[] => this.table.apply(changes),
      this.onRefusal,
    );
  }

  readonly resolver: Resolver = (nextHop: string): number | undefined => {
    const cost: number | undefined = this.resolutions.costOf(nextHop);
    if (this.speaker) this.reporter.resolved(nextHop, cost !== undefined);
    return cost;
  };

  async attach(speaker: Speaker): Promise<void> {
    const { table, metric, multipath } = this.settings;
    this.table.claim();
    this.isClaimed = true;
    await inSlices(this.table.list((route: KernelRoute): void => this.adopt(route)));
    this.selection = new Selection(speaker, this.settings.export);
    this.speaker = speaker;
    speaker.setMultipath(multipath);
    await this.scan();
    speaker.on("route", this.onRoute);
    // The configured routes were in the table before there was a listener.
    await this.takeAll(speaker);
    this.poll = setInterval((): void => this.listen(), POLL_MS).unref();
    this.reporter.inform(
      `best routes go into table ${table}, with protocol ${PROTOCOL} and metric ${metric}`,
    );
    if (this.preserved.length === 0) return;
    this.reporter.inform(
      `took over ${routesText(this.installer.counts.leftOver)} of an earlier run`,
    );
  }

  started(): void {
    if (!this.speaker || this.preserved.length === 0) return;
    this.succeed(this.speaker).catch((error: unknown): void => this.onFailure(error));
  }

  async configure({ kernel = this.settings }: Config): Promise<void> {
    const rules: string = JSON.stringify(kernel.export);
    // Even the same rules may now judge otherwise, if they ask about more than the route.
    const isNew: boolean =
      rules !== JSON.stringify(this.settings.export) || /"(from|rpki|aspa)":/.test(rules);
    if (`${kernel.learn}` !== `${this.settings.learn}`) this.scanWithin(0);
    this.settings = kernel;
    this.selection?.configure(kernel.export);
    if (isNew && this.speaker) await this.takeAll(this.speaker);
  }

  report(): PartReport {
    return this.reporter.report(this.installer.counts, this.learner.count);
  }

  /** Leaves the kernel's routes as they now are. */
  freeze(): void {
    clearInterval(this.poll);
    this.speaker?.off("route", this.onRoute);
    this.speaker = undefined;
  }

  async close(graceful = false): Promise<void> {
    const where = `table ${this.settings.table}`;
    this.freeze();
    await this.working;
    try {
      if (this.isClaimed && graceful) {
        this.reporter.inform(
          `left ${routesText(this.installer.counts.installed)} in ${where} for the next start`,
        );
      } else if (this.isClaimed) {
        const count: number = await inSlices(this.table.sweep(this.onRefusal));
        if (count > 0) this.reporter.inform(`removed ${routesText(count)} from ${where}`);
      }
    } catch (error: unknown) {
      this.onFailure(error);
    }
    this.reporter.flush();
    this.view.close();
    this.table.close();
  }

  private readonly onRoute = ({ prefix, route, multipath = [] }: BestChange): void => {
    this.take(prefix, route ? [route, ...multipath] : []);
  };

  private readonly onRefusal = (refusal: Refusal): void => {
    this.reporter.refused(refusal);
    this.scanWithin(RETRY_MS);
  };

  private onFailure(error: unknown): void {
    this.reporter.failed(error);
    this.scanWithin(POLL_MS);
  }

  private adopt(route: KernelRoute): void {
    this.installer.adopt(route);
    if (!this.preserved.includes(route.prefix.family)) this.preserved.push(route.prefix.family);
  }

  /** Once the speaker has made its choice, removes the old routes that have no successor. */
  private async succeed(speaker: Speaker): Promise<void> {
    await speaker.chosen();
    for (let round = 0; round < MAX_ROUNDS && this.speaker && this.resolutions.isStale; round++) {
      await setTimeout(POLL_MS);
      await speaker.settled();
    }
    if (!this.speaker) return;
    this.installer.dropLeftOvers();
    // The kernel may have dropped some that were adopted, with their link.
    this.scanWithin(POLL_MS);
    this.wake();
    await this.working;
    const { swept } = this.installer;
    if (swept === 0) return;
    this.reporter.inform(
      `removed ${routesText(swept)} that an earlier run left in table ${this.settings.table}`,
    );
  }

  private take(text: string, routes: readonly TableRoute[]): void {
    const prefix: Prefix = parsePrefix(text);
    const chosen: Choice | undefined = this.selection?.chosen(routes);
    this.resolutions.note(prefix, chosen);
    this.installer.change(prefix, this.selection?.exported(routes, chosen));
    this.wake();
  }

  private async takeAll(speaker: Speaker): Promise<void> {
    // Asked again, since the route that the walk gives may have been beaten while it waited.
    for await (const { prefix } of speaker.routes({ best: true })) {
      if (!this.speaker) return;
      this.take(prefix, speaker.equalCost(prefix));
    }
  }

  private scanWithin(milliseconds: number): void {
    this.scanAt = Math.min(this.scanAt, performance.now() + milliseconds);
  }

  private isScanDue(): boolean {
    return this.speaker !== undefined && performance.now() >= Math.max(this.scanAt, this.restUntil);
  }

  private listen(): void {
    try {
      if (this.table.hasChanged()) this.scanWithin(0);
    } catch (error: unknown) {
      this.onFailure(error);
    }
    if (this.resolutions.isStale) this.resolveAgain();
    else if (!this.isScanDue()) return;
    this.wake();
  }

  private resolveAgain(host?: HostRoutes, found?: number): void {
    this.resolutions.renew(host);
    this.placements.renew();
    this.installer.review(found);
    this.speaker?.resolveAgain();
  }

  private wake(): void {
    this.working ??= this.work();
  }

  private async work(): Promise<void> {
    try {
      do {
        if (this.isScanDue()) await this.scan();
      } while (await inSlices(this.install()));
    } catch (error: unknown) {
      this.onFailure(error);
    }
    this.working = undefined;
  }

  /** Says whether it has left work undone, so that the kernel's routes can be read first. */
  private *install(): Generator<undefined, boolean> {
    while (this.speaker && this.installer.step()) {
      if (this.isScanDue()) return true;
      yield;
    }
    return false;
  }

  private async scan(): Promise<void> {
    const start: number = performance.now();
    this.scanAt = Number.POSITIVE_INFINITY;
    await inSlices(this.read());
    // However busy the host's routes are, reading them takes half of the time at most.
    this.restUntil = 2 * performance.now() - start;
  }

  private *read(): Generator<undefined, void> {
    const { others, ours, isSound }: Reading = yield* this.table.read();
    const host: HostRoutes = new HostRoutes(this.settings.table, this.view.links);
    const usable: KernelRoute[] = [];
    for (const route of others) {
      if (host.add(route)) usable.push(route);
      yield;
    }
    if (!isSound) this.scanWithin(REREAD_MS);
    this.resolveAgain(host, ours);
    if (this.speaker) yield* this.learner.follow(usable, this.settings.learn, this.speaker);
  }
}
