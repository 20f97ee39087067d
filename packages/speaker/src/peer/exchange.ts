import type { Agreement, Family, FlowFamily, RouteChange } from "@polybgp/core";
import type { PeeringAction, PeeringEvent, TransportEndpoints } from "@polybgp/negotiation";
import type { AttachedPeer, PeerPolicy, SessionChanges, UpdateSink } from "@polybgp/rib";
import { jitter } from "../clock.js";
import type { PeerPlan } from "../config/plan.js";
import type { Tuning } from "../config/profile.js";
import type { Context } from "../context.js";
import { isFlowFamily } from "../families.js";
import type { Tap, TappedConnection } from "../tap.js";
import type { Timers } from "../timers.js";
import type { Channel } from "./channel.js";
import type { FamilyAddresses, NextHops } from "./next-hops.js";

/** UPDATEs are built until this much waits for the socket, and again when it is down to the low. */
const HIGH_MARK: number = 128 * 1024;
const LOW_MARK: number = 32 * 1024;
/** RFC 9687 §6. */
const SEND_HOLD_TIME: number = 8 * 60;
/** The least seconds between two answers to a peer's ROUTE-REFRESH, each of which is a whole table. */
const REFRESH_INTERVAL = 5;
const REFRESH = "route-refresh";
const SEND_HOLD = "send-hold";
const ADVERTISEMENT = "advertisement";

/** An established connection, and the peer that it belongs to. */
export interface Establishment {
  readonly plan: PeerPlan;
  readonly policy: PeerPolicy;
  readonly agreement: Agreement;
  readonly endpoints: TransportEndpoints;
  readonly channel: Channel;
  readonly nextHops: NextHops;
  readonly timers: Timers;
  handle(event: PeeringEvent): void;
}

/** The flow of routes between the table and one established connection. */
export class Exchange implements UpdateSink, TappedConnection {
  readonly agreement: Agreement;
  readonly endpoints: TransportEndpoints;
  readonly channel: Channel;
  readonly since: number;
  readonly table: AttachedPeer;
  /** That of the latest routes from the peer. */
  lastFamily: Family = "ipv4";
  /** When UPDATEs were last sent. */
  wroteAt: number | undefined;
  private readonly context: Context;
  private readonly timers: Timers;
  private readonly handle: (event: PeeringEvent) => void;
  private plan: PeerPlan;
  private nextHops: NextHops;
  /** For each family that was refreshed of late, whether the peer has asked again since. */
  private readonly refreshed: Map<Family | FlowFamily, boolean> = new Map();
  private blocked = false;

  constructor(context: Context, establishment: Establishment) {
    const { plan, agreement } = establishment;
    this.context = context;
    this.plan = plan;
    this.agreement = agreement;
    this.endpoints = establishment.endpoints;
    this.channel = establishment.channel;
    this.nextHops = establishment.nextHops;
    this.timers = establishment.timers;
    this.handle = establishment.handle;
    this.since = context.clock.now();
    this.table = context.rib.attach(
      {
        ...this.changeable(),
        ...this.judges(),
        address: this.address,
        as: this.as,
        localAs: this.localAs,
        version: agreement.version,
        identifier: agreement.remoteIdentifier,
        families: agreement.families,
        role: plan.settings.role,
        longLived: agreement.gracefulRestart?.longLived !== undefined,
        writer: agreement.writer,
        sink: this,
      },
      establishment.policy,
    );
    context.scheduler.wake();
  }

  get name(): string {
    return this.plan.name;
  }

  get address(): string {
    return this.plan.address;
  }

  get as(): number {
    // Only a range that takes any external AS has none configured.
    return this.plan.peering.remoteAs || this.agreement.remoteAs;
  }

  get localAs(): number {
    return this.plan.peering.localAs;
  }

  isReady(): boolean {
    return !this.blocked;
  }

  write(octets: Uint8Array): void {
    const { taps, clock } = this.context;
    if (!taps.isEmpty) taps.tell((tap: Tap): void => tap.sent?.(this, octets));
    this.handle({ type: "send", octets });
    this.blocked = this.channel.stream.backlog >= HIGH_MARK;
    this.wroteAt = clock.now();
  }

  roundEnded(): void {
    const seconds: number = jitter(this.plan.tuning.advertisementInterval, this.context.random);
    this.timers.set(ADVERTISEMENT, seconds, (): void => this.nextRound());
  }

  /** Passes on to the table what the peer sent. */
  take(action: PeeringAction): void {
    switch (action.type) {
      case "routes":
        this.receive(action.changes);
        break;
      case "end-of-rib":
        this.context.taps.tell((tap: Tap): void => tap.endOfRib?.(this, action.family));
        break;
      case "flows":
        this.table.receiveFlows(action.changes);
        break;
      case "refused":
        this.table.refuse(action.refused, action.resend);
        break;
      case "refresh-requested":
      case "flow-refresh-requested":
        this.refreshRequested(action.family);
        break;
    }
  }

  /** Sends the peer one family again, or all. */
  refresh(family?: Family | FlowFamily): void {
    if (family === undefined || !isFlowFamily(family)) this.table.refresh(family);
    if (family === undefined || isFlowFamily(family)) this.table.refreshFlows(family);
    this.context.scheduler.wake();
  }

  /** Runs the send hold timer while anything waits to go out. */
  watchBacklog(): void {
    const { channel, timers, agreement, handle } = this;
    if (channel.stream.backlog === 0 || timers.has(SEND_HOLD)) return;
    const { sendHoldTime = Math.max(SEND_HOLD_TIME, 2 * agreement.holdTime) } = this.plan.tuning;
    if (sendHoldTime === 0) return;
    timers.set(SEND_HOLD, sendHoldTime, (): void => handle({ type: "send-hold-expired" }));
  }

  /** The peer has taken some of the backlog. */
  wrote(): void {
    this.timers.clear(SEND_HOLD);
    this.watchBacklog();
    if (!this.blocked || this.channel.stream.backlog > LOW_MARK) return;
    this.blocked = false;
    this.context.scheduler.wake();
  }

  tune(plan: PeerPlan, policy: PeerPolicy): void {
    const before: Tuning = this.plan.tuning;
    this.plan = plan;
    this.table.update(this.changeable());
    this.table.configure(policy);
    if (plan.tuning.advertisementInterval !== before.advertisementInterval) this.nextRound();
    if (plan.tuning.sendHoldTime !== before.sendHoldTime) this.wrote();
    this.context.scheduler.wake();
  }

  readdress(nextHops: NextHops): void {
    this.nextHops = nextHops;
    this.table.update({ ...this.changeable(), ...this.judges() });
    this.context.scheduler.wake();
  }

  /** Stops its timers. What becomes of its routes is for the caller to tell the table. */
  end(): void {
    this.timers.clear(SEND_HOLD);
    this.timers.clear(ADVERTISEMENT);
    for (const family of this.refreshed.keys()) this.timers.clear(`${REFRESH}-${family}`);
    this.context.scheduler.wake();
  }

  /** What the table knows of the connection that a reload or the host can change. */
  private changeable(): SessionChanges & { name: string; localAddresses: FamilyAddresses } {
    const { plan, nextHops } = this;
    const { group, routeServerClient } = plan.settings;
    const found: FamilyAddresses = nextHops.localAddresses(this.endpoints.localAddress);
    const { ipv4 = found.ipv4, ipv6 = found.ipv6 } = plan.nextHops;
    return {
      name: plan.name,
      groups: group === undefined ? [] : [group],
      reflectorClient: plan.reflectorClient,
      routeServerClient,
      localAddresses: { ipv4, ipv6 },
      linkLocalAddress: nextHops.linkLocalAddress,
    };
  }

  /** Giving these to the table again has it judge all the peer's routes again. */
  private judges(): SessionChanges {
    const { nextHops } = this;
    return {
      acceptsNextHop: (nextHop: string): boolean => nextHops.accepts(nextHop),
      sharesSubnet: (address: string): boolean => nextHops.sharesSubnet(address),
    };
  }

  private receive(changes: readonly RouteChange[]): void {
    const { taps } = this.context;
    if (!taps.isEmpty) taps.tell((tap: Tap): void => tap.received?.(this, changes));
    this.table.receive(changes);
    this.lastFamily = changes.at(-1)?.family ?? this.lastFamily;
  }

  /** Answers a ROUTE-REFRESH. Those that follow closely get one answer between them, later. */
  private refreshRequested(family: Family | FlowFamily): void {
    const isEarly: boolean = this.refreshed.has(family);
    this.refreshed.set(family, isEarly);
    if (isEarly) return;
    this.refresh(family);
    this.timers.set(`${REFRESH}-${family}`, REFRESH_INTERVAL, (): void => {
      const askedAgain: boolean | undefined = this.refreshed.get(family);
      this.refreshed.delete(family);
      if (askedAgain) this.refreshRequested(family);
    });
  }

  private nextRound(): void {
    this.timers.clear(ADVERTISEMENT);
    this.table.nextRound();
    this.context.scheduler.wake();
  }
}
