import { type Agreement, type Family, OctetWriter, type RouteChange } from "@polybgp/core";
import type { PeeringEvent } from "@polybgp/negotiation";
import type { RibPeer, UpdateSink } from "@polybgp/rib";
import { jitter } from "../clock.js";
import type { PeerPlan } from "../config/plan.js";
import type { Tuning } from "../config/profile.js";
import type { Context } from "../context.js";
import type { Timers } from "../timers.js";
import type { Channel } from "./channel.js";
import type { FamilyAddresses, NextHops } from "./next-hops.js";

/** UPDATEs are built until this much waits for the socket, and again when it is down to the low. */
const HIGH_MARK: number = 128 * 1024;
const LOW_MARK: number = 32 * 1024;
/** RFC 9687 §6. */
const SEND_HOLD_TIME: number = 8 * 60;
/** The least seconds between two answers to a peer's ROUTE-REFRESH, each of which is a whole table. */
const REFRESH_INTERVAL: number = 5;
const REFRESH: string = "route-refresh";
const SEND_HOLD: string = "send-hold";
const ADVERTISEMENT: string = "advertisement";
const AFI: Readonly<Record<Family, number>> = { ipv4: 1, ipv6: 2 };
const UNICAST: number = 1;

/** An established connection, and the peer that it belongs to. */
export interface Establishment {
  readonly plan: PeerPlan;
  readonly agreement: Agreement;
  readonly localAddress: string;
  readonly channel: Channel;
  readonly nextHops: NextHops;
  readonly timers: Timers;
  handle(event: PeeringEvent): void;
}

/** The flow of routes between the table and one established connection. */
export class Exchange implements UpdateSink {
  readonly connection: Establishment;
  readonly since: number;
  readonly table: RibPeer;
  private readonly context: Context;
  private tuning: Tuning;
  /** For each family that was refreshed of late, whether the peer has asked again since. */
  private readonly refreshed: Map<Family, boolean> = new Map();
  private blocked = false;
  private lastFamily: Family = "ipv4";

  constructor(context: Context, connection: Establishment) {
    const { plan, agreement, localAddress, nextHops } = connection;
    const found: FamilyAddresses = nextHops.localAddresses(localAddress);
    const { ipv4 = found.ipv4, ipv6 = found.ipv6 } = plan.nextHops;
    this.context = context;
    this.connection = connection;
    this.since = context.clock.now();
    this.tuning = plan.tuning;
    this.table = context.rib.attach(
      {
        name: plan.name,
        address: plan.address,
        as: plan.peering.remoteAs,
        identifier: agreement.remoteIdentifier,
        families: agreement.families,
        localAddresses: { ipv4, ipv6 },
        linkLocalAddress: nextHops.linkLocalAddress,
        reflectorClient: plan.reflectorClient,
        writer: agreement.writer,
        sink: this,
        acceptsNextHop: (nextHop: string): boolean => nextHops.accepts(nextHop),
        sharesSubnet: (address: string): boolean => nextHops.sharesSubnet(address),
      },
      plan.tuning.policy,
    );
    context.scheduler.wake();
  }

  isReady(): boolean {
    return !this.blocked;
  }

  write(octets: Uint8Array): void {
    this.connection.handle({ type: "send", octets });
    this.blocked = this.connection.channel.stream.backlog >= HIGH_MARK;
  }

  roundEnded(): void {
    const seconds: number = jitter(this.tuning.advertisementInterval, this.context.random);
    this.connection.timers.set(ADVERTISEMENT, seconds, (): void => this.nextRound());
  }

  receive(changes: readonly RouteChange[]): void {
    this.table.receive(changes);
    this.lastFamily = changes.at(-1)?.family ?? this.lastFamily;
  }

  refresh(family?: Family): void {
    this.table.refresh(family);
    this.context.scheduler.wake();
  }

  /** Answers a ROUTE-REFRESH. Those that follow closely get one answer between them, later. */
  refreshRequested(family: Family): void {
    const isEarly: boolean = this.refreshed.has(family);
    this.refreshed.set(family, isEarly);
    if (isEarly) return;
    this.refresh(family);
    this.connection.timers.set(`${REFRESH}-${family}`, REFRESH_INTERVAL, (): void => {
      const askedAgain: boolean | undefined = this.refreshed.get(family);
      this.refreshed.delete(family);
      if (askedAgain) this.refreshRequested(family);
    });
  }

  /** The event that ends a connection with too many prefixes (RFC 4486 §4), if this is one. */
  overflow(): PeeringEvent | undefined {
    const { maxPrefixes } = this.tuning;
    if (maxPrefixes === undefined || this.table.counts.received <= maxPrefixes) return undefined;
    const out: OctetWriter = new OctetWriter();
    out.uint16(AFI[this.lastFamily]).uint8(UNICAST).uint32(maxPrefixes);
    return { type: "stop", automatic: true, reason: "max-prefixes", data: out.take() };
  }

  /** Runs the send hold timer while anything waits to go out. */
  watchBacklog(): void {
    const { channel, timers, agreement, handle } = this.connection;
    if (channel.stream.backlog === 0 || timers.has(SEND_HOLD)) return;
    const { sendHoldTime = Math.max(SEND_HOLD_TIME, 2 * agreement.holdTime) } = this.tuning;
    if (sendHoldTime === 0) return;
    timers.set(SEND_HOLD, sendHoldTime, (): void => handle({ type: "send-hold-expired" }));
  }

  /** The peer has taken some of the backlog. */
  wrote(): void {
    this.connection.timers.clear(SEND_HOLD);
    this.watchBacklog();
    if (!this.blocked || this.connection.channel.stream.backlog > LOW_MARK) return;
    this.blocked = false;
    this.context.scheduler.wake();
  }

  tune(tuning: Tuning): void {
    const before: Tuning = this.tuning;
    this.tuning = tuning;
    this.table.configure(tuning.policy);
    if (tuning.advertisementInterval !== before.advertisementInterval) this.nextRound();
    if (tuning.sendHoldTime !== before.sendHoldTime) this.wrote();
    this.context.scheduler.wake();
  }

  end(): void {
    this.connection.timers.clear(SEND_HOLD);
    this.connection.timers.clear(ADVERTISEMENT);
    for (const family of this.refreshed.keys())
      this.connection.timers.clear(`${REFRESH}-${family}`);
    this.table.detach();
    this.context.scheduler.wake();
  }

  private nextRound(): void {
    this.connection.timers.clear(ADVERTISEMENT);
    this.table.nextRound();
    this.context.scheduler.wake();
  }
}
