import { isDeepStrictEqual } from "node:util";
import type { Closure, Family, Protocol, RouteChange } from "@polybgp/core";
import type { BmpSettings } from "../../config/keys/services.js";
import type { Plan } from "../../config/plan.js";
import type { Tap, TappedConnection } from "../../tap.js";
import type { ServedPeer, Service, ServiceHost } from "../service.js";
import { Collector } from "./collector.js";
import type { Feed } from "./feed.js";
import { MonitoredPeer } from "./monitored-peer.js";
import type { CollectorStatus } from "./status.js";

/** Reports peers and routes to BMP collectors (RFC 7854). */
export class BmpService implements Service<CollectorStatus[]>, Tap {
  private readonly host: ServiceHost;
  private readonly peers: Map<TappedConnection, MonitoredPeer> = new Map();
  /** The table knows peers by name. A reload can change names, so each answer is checked. */
  private readonly byName: Map<string, MonitoredPeer> = new Map();
  private collectors: Collector[] = [];
  private routerId = "";
  private untap: (() => void) | undefined;

  constructor(host: ServiceHost) {
    this.host = host;
  }

  start(plan: Plan): void {
    this.routerId = plan.routerId;
    this.untap = this.host.context.taps.add(this);
    this.configure(plan);
  }

  configure({ bmp, as, routerId }: Plan): void {
    const unwanted: Set<Collector> = new Set(this.collectors);
    const keep = (settings: BmpSettings): Collector | undefined =>
      [...unwanted].find(
        (one: Collector): boolean =>
          isDeepStrictEqual(one.settings, settings) && unwanted.delete(one),
      );
    const report = (feed: Feed): void => this.report(feed);
    this.collectors = bmp.map(
      (settings: BmpSettings): Collector =>
        keep(settings) ??
        new Collector(this.host.context, settings, { as, routerId, peers: this.peers }, report),
    );
    for (const collector of unwanted) collector.stop();
    this.tapTable(bmp);
  }

  stop(): void {
    this.untap?.();
    this.tapTable([]);
    for (const collector of this.collectors) collector.stop();
  }

  status(): CollectorStatus[] {
    return this.collectors.map(({ status }: Collector): CollectorStatus => status);
  }

  up(connection: TappedConnection): void {
    const protocol: Protocol | undefined = this.host
      .peers()
      .find((one: ServedPeer): boolean => one.connection === connection)
      ?.plan.peering.protocols.find(
        ({ version }: Protocol): boolean => version === connection.agreement.version,
      );
    const peer: MonitoredPeer = new MonitoredPeer(connection, protocol, this.routerId);
    this.peers.set(connection, peer);
    for (const { feed } of this.collectors) feed?.up(peer);
  }

  down(connection: TappedConnection, closure: Closure): void {
    const peer: MonitoredPeer | undefined = this.peers.get(connection);
    this.peers.delete(connection);
    this.byName.clear();
    if (peer) for (const { feed } of this.collectors) feed?.down(peer, closure);
  }

  received(connection: TappedConnection, changes: readonly RouteChange[]): void {
    const peer: MonitoredPeer | undefined = this.peers.get(connection);
    if (!peer) return;
    for (const collector of this.collectors) {
      for (const change of changes) collector.feed?.routes(peer, "pre-policy", change);
    }
  }

  endOfRib(connection: TappedConnection, family: Family): void {
    const peer: MonitoredPeer | undefined = this.peers.get(connection);
    if (peer) for (const { feed } of this.collectors) feed?.endOfRib(peer, family);
  }

  sent(connection: TappedConnection, octets: Uint8Array): void {
    const peer: MonitoredPeer | undefined = this.peers.get(connection);
    if (peer) for (const { feed } of this.collectors) feed?.sent(peer, octets);
  }

  /** The table does the work for a view only while some collector wants it. */
  private tapTable(bmp: readonly BmpSettings[]): void {
    const { taps } = this.host.context.rib;
    const views: Set<string> = new Set(
      bmp.flatMap(({ monitor }: BmpSettings): readonly string[] => monitor),
    );
    taps.accepted = views.has("post-policy") ? this.accepted : undefined;
    taps.best = views.has("loc-rib") ? this.best : undefined;
  }

  private readonly accepted = (name: string, change: RouteChange): void => {
    if (this.byName.get(name)?.connection.name !== name) {
      for (const peer of this.peers.values()) this.byName.set(peer.connection.name, peer);
    }
    const peer: MonitoredPeer | undefined = this.byName.get(name);
    if (peer?.connection.name !== name) return;
    for (const { feed } of this.collectors) feed?.routes(peer, "post-policy", change);
  };

  private readonly best = (change: RouteChange): void => {
    for (const { feed } of this.collectors) feed?.best(change);
  };

  private report(feed: Feed): void {
    for (const { connection } of this.host.peers()) {
      const peer: MonitoredPeer | undefined = connection && this.peers.get(connection);
      if (connection && peer) feed.statistics(peer, connection.table);
    }
  }
}
