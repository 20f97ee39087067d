import type { Server } from "node:net";
import { parseAddress, parsePrefix } from "@polybgp/core/toolkit";
import type { BestChange, PeerEvent, Resolver, Speaker } from "@polybgp/speaker";
import { messageOf } from "../failure.js";
import type { Forwarding } from "../forwarding.js";
import type { Log } from "../log.js";
import { claimTable } from "./claim.js";
import { Complaint } from "./complaint.js";
import { HostRoutes, isLinkLocal } from "./host-routes.js";
import { Installer, METRIC } from "./installer.js";
import { type KernelRoute, PROTOCOL, type Request } from "./messages.js";
import { News } from "./news.js";
import { NextHops } from "./next-hops.js";
import { inSlices } from "./slices.js";
import { linkIndex } from "./socket.js";
import { describeRefusal, KernelTable, type Refusal } from "./table.js";

/** Node cannot wait on a netlink socket, so it is polled. That also gathers a burst of news. */
const POLL_MS: number = 100;
const RETRY_MS: number = 60_000;
/** The most unreachable next hops that are remembered, so as to be logged only once. */
const MAX_UNREACHABLE: number = 1024;

/**
 * Joins a speaker to a kernel table. Reading the kernel's routes and changing them take turns,
 * since a reading is only sound while the table stands still.
 */
export class Forwarder implements Forwarding {
  private readonly log: Log;
  private readonly table: KernelTable;
  private readonly news: News;
  private readonly installer: Installer;
  private readonly nextHops: NextHops = new NextHops(linkIndex);
  private readonly complaints: Readonly<Record<"refused" | "unreachable" | "failed", Complaint>>;
  private readonly unreachable: Set<string> = new Set();
  /** The addresses of the established peers, by name. */
  private readonly peers: Map<string, string> = new Map();
  private routes: HostRoutes;
  private speaker: Speaker | undefined;
  private claim: Server | undefined;
  private poll: NodeJS.Timeout | undefined;
  private working: Promise<void> | undefined;
  /** When the kernel's routes are to be read again, and the earliest that they may be. */
  private scanAt: number = Number.POSITIVE_INFINITY;
  private restUntil = 0;

  /** Throws a `Failure` if routes cannot be installed here. */
  constructor(table: number, log: Log) {
    this.log = log;
    this.table = new KernelTable(table);
    this.table.checkAccess();
    this.news = new News(table, this.table.port);
    this.routes = new HostRoutes(table);
    this.installer = new Installer(
      (requests: readonly Request[]): Refusal[] => this.table.apply(requests),
      this.onRefusal,
    );
    this.complaints = {
      refused: new Complaint(log, "warn", "kernel-refused"),
      unreachable: new Complaint(log, "warn", "next-hop-unreachable"),
      failed: new Complaint(log, "error", "kernel-failed"),
    };
  }

  readonly resolver: Resolver = (nextHop: string): number | undefined => {
    const address: Uint8Array = parseAddress(nextHop);
    // A link-local next hop is on the link of its peer, and goes when that does.
    const cost: number | undefined = isLinkLocal(address) ? 0 : this.routes.resolve(address)?.cost;
    if (cost !== undefined) this.unreachable.delete(nextHop);
    else if (this.speaker) this.warnOf(nextHop);
    return cost;
  };

  async attach(speaker: Speaker): Promise<void> {
    const { number } = this.table;
    this.claim = await claimTable(number);
    await this.sweep("that an earlier run left in");
    this.speaker = speaker;
    await this.scan();
    speaker.on("peer-up", this.onPeerUp).on("peer-down", this.onPeerDown);
    speaker.on("route", this.onRoute);
    // The configured routes were in the table before there was a listener.
    for await (const route of speaker.routes()) {
      if (route.best) this.onRoute({ prefix: route.prefix, route });
    }
    this.poll = setInterval((): void => this.listen(), POLL_MS).unref();
    this.inform(
      `best routes go into table ${number}, with protocol ${PROTOCOL} and metric ${METRIC}`,
    );
  }

  async close(): Promise<void> {
    clearInterval(this.poll);
    this.speaker?.off("route", this.onRoute);
    this.speaker = undefined;
    await this.working;
    try {
      if (this.claim) await this.sweep("from");
    } catch (error: unknown) {
      this.onFailure(error);
    }
    for (const complaint of Object.values(this.complaints)) complaint.flush();
    this.claim?.close();
    this.news.close();
    this.table.close();
  }

  private readonly onPeerUp = ({ peer, address }: PeerEvent): void =>
    void this.peers.set(peer, address);

  private readonly onPeerDown = ({ peer }: PeerEvent): void => void this.peers.delete(peer);

  private readonly onRoute = ({ prefix, route }: BestChange): void => {
    this.installer.change(
      parsePrefix(prefix),
      route && this.nextHops.of(route, this.peers.get(route.from)),
    );
    this.wake();
  };

  private readonly onRefusal = (refusal: Refusal): void => {
    this.complaints.refused.make((): string => describeRefusal(refusal));
    this.scanWithin(RETRY_MS);
  };

  private onFailure(error: unknown): void {
    this.complaints.failed.make((): string => `table ${this.table.number}: ${messageOf(error)}`);
    this.scanWithin(POLL_MS);
  }

  private warnOf(nextHop: string): void {
    if (this.unreachable.has(nextHop)) return;
    if (this.unreachable.size >= MAX_UNREACHABLE) this.unreachable.clear();
    this.unreachable.add(nextHop);
    this.complaints.unreachable.make(
      (): string => `the kernel has no route to the next hop ${nextHop}; a default does not count`,
    );
  }

  private inform(message: string): void {
    this.log({ level: "info", event: "kernel", message });
  }

  private scanWithin(milliseconds: number): void {
    this.scanAt = Math.min(this.scanAt, performance.now() + milliseconds);
  }

  private isScanDue(): boolean {
    return performance.now() >= Math.max(this.scanAt, this.restUntil);
  }

  private listen(): void {
    try {
      if (this.news.take()) this.scanWithin(0);
    } catch (error: unknown) {
      this.onFailure(error);
    }
    if (this.isScanDue()) this.wake();
  }

  private wake(): void {
    this.working ??= this.work();
  }

  private async work(): Promise<void> {
    try {
      for (let more = true; more; ) {
        if (this.isScanDue()) await this.scan();
        await inSlices((): boolean => {
          more = this.speaker !== undefined && this.installer.step(this.routes);
          return more && !this.isScanDue();
        });
      }
    } catch (error: unknown) {
      this.onFailure(error);
    }
    this.working = undefined;
  }

  private async scan(): Promise<void> {
    const start: number = performance.now();
    this.scanAt = Number.POSITIVE_INFINITY;
    // The kernel tells of a lost link or address before it has removed their routes.
    this.table.checkAccess();
    const routes: HostRoutes = new HostRoutes(this.table.number);
    const found: number = await this.table.scan((route: KernelRoute): void => routes.add(route));
    this.routes = routes;
    this.installer.review(found);
    this.speaker?.resolveAgain();
    // However busy the host's routes are, reading them takes half of the time at most.
    this.restUntil = 2 * performance.now() - start;
  }

  private async sweep(whence: string): Promise<void> {
    const count: number = await this.table.sweep(this.onRefusal);
    const routes: string = count === 1 ? "1 route" : `${count} routes`;
    if (count > 0) this.inform(`removed ${routes} ${whence} table ${this.table.number}`);
  }
}
