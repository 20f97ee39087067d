import type { Agreement, CeaseReason, Closure, Family, RestartState } from "@polybgp/core";
import type {
  PeeringEvent,
  PeeringOptions,
  TransportEndpoints,
  TransportId,
} from "@polybgp/negotiation";
import type { PeerPolicy } from "@polybgp/rib";
import { needsReset } from "../config/difference.js";
import type { PeerPlan } from "../config/plan.js";
import type { Context } from "../context.js";
import { PeerLink } from "../net/peer-link.js";
import { StaleRoutes } from "../restart/stale-routes.js";
import type { Hold, ServedPeer } from "../services/service.js";
import type { Channel } from "./channel.js";
import { Driver, type Report } from "./driver.js";
import { Exchange } from "./exchange.js";
import { ceaseFor, describeExcess, type Excess, excessOf, isRaised } from "./prefix-limit.js";

/** The seconds that a peer stays down after an exception. */
const RECOVERY_TIME = 5;
const RECOVERY = "recovery";
/** The seconds between attempts to reach a restarting peer. Backing off could outlast its routes. */
const RESTART_RETRY_TIME = 5;
const RESTART_RETRY = "restart-retry";

/** Who hears of a peer's turns. */
export interface PeerWatcher {
  established(peer: Peer): void;
  /** It has no transport connection left. */
  vacated(peer: Peer): void;
  /** It has gone up or down, or was enabled or disabled. */
  changed(): void;
}

/** One peer: whether it may be up, and its routes while it is and for a while after. */
export class Peer extends Driver implements ServedPeer {
  readonly stale: StaleRoutes;
  enabled: boolean;
  drained = false;
  /** Set while it is established. */
  connection: Exchange | undefined;
  private readonly watcher: PeerWatcher;
  private readonly holds: Map<string, Hold> = new Map();
  private link: PeerLink;
  private running = false;
  private hasBeenUp = false;
  /** Set from a connection's end by `maxPrefixes` until the next one is up. */
  private excess: Excess | undefined;

  constructor(context: Context, plan: PeerPlan, watcher: PeerWatcher) {
    super(context, plan);
    this.watcher = watcher;
    this.enabled = plan.settings.enabled;
    this.stale = new StaleRoutes(context, this.journal);
    this.link = this.newLink();
  }

  get isRestarting(): boolean {
    return this.stale.phase !== undefined && !this.connection;
  }

  /** Why it is kept down although it is enabled. */
  get heldDown(): string | undefined {
    const [hold]: Iterable<Hold | undefined> = this.holds.values();
    return hold?.reason;
  }

  start(): void {
    this.running = true;
    this.link.follow();
    this.resume();
  }

  stop(reason: CeaseReason, text?: string, graceful?: boolean): void {
    this.running = false;
    this.link.leave();
    this.halt({ type: "stop", reason, text, graceful });
  }

  enable(): void {
    this.enabled = true;
    this.resume();
    this.watcher.changed();
  }

  disable(text?: string): void {
    this.enabled = false;
    this.halt({ type: "stop", reason: "shutdown", text });
    this.watcher.changed();
  }

  drain(drained: boolean): void {
    if (drained === this.drained) return;
    this.drained = drained;
    this.journal.record("info", "drain", drained ? "drained" : "no longer drained");
    this.retune();
  }

  holdDown(key: string, hold: Hold): void {
    if (!this.holds.has(key)) this.journal.record("warn", "held-down", `kept down: ${hold.reason}`);
    this.holds.set(key, hold);
    this.halt({ type: "stop", reason: hold.cease });
  }

  release(key: string): void {
    if (this.holds.delete(key)) this.resume();
    else this.connectNow();
  }

  /** Follows a new plan, with a reset only if the OPEN or the socket depends on what differs. */
  configure(plan: PeerPlan): void {
    const before: PeerPlan = this.plan;
    const reset: boolean = needsReset(before, plan);
    const { enabled, maxPrefixes } = plan.settings;
    if (before.settings.enabled && !enabled) this.disable();
    if (reset) this.handle({ type: "stop", reason: "reconfigured" });
    this.journal.plan = plan;
    if (plan.address !== before.address || !plan.settings.gracefulRestart) this.stale.drop();
    if (reset) {
      this.link.leave();
      this.link = this.newLink();
      if (this.running) this.link.follow();
      this.replacePeering();
      this.resume();
    } else {
      this.handle({ ...plan.peering, type: "retune" });
      if (this.excess && isRaised(this.excess, maxPrefixes)) this.handle({ type: "end-idle-hold" });
    }
    this.retune();
    if (enabled && !before.settings.enabled) this.enable();
  }

  /** Lets another peer take its name in the table. `configure` must follow. */
  giveUpName(): void {
    // No configured name has a control character.
    (this.connection?.table ?? this.stale.table)?.update({ name: `${this.plan.name}\n` });
  }

  /** What the table is to do with its routes under a plan. */
  policyUnder({ tuning }: PeerPlan): PeerPolicy {
    return { ...tuning.policy, drain: this.drained };
  }

  wrote(channel: Channel): void {
    if (this.connection?.channel === channel) this.connection.wrote();
  }

  protected peeringOptions(): PeeringOptions {
    const { peering } = this.plan;
    const state = (): RestartState => this.restartState();
    return {
      ...peering,
      gracefulRestart: peering.gracefulRestart && { ...peering.gracefulRestart, state },
      random: this.context.random,
      isOnLink: (nextHop: string): boolean => this.link.nextHops.isOnLink(nextHop),
    };
  }

  protected take(report: Report): void {
    switch (report.type) {
      case "established":
        this.establish(report.id, report.agreement, report.endpoints);
        break;
      case "down":
        this.end(report.closure);
        break;
      case "end-of-rib":
        this.stale.endOfRib(report.family);
        this.connection?.take(report);
        this.journal.endOfRib(report.family);
        break;
      case "flow-end-of-rib":
        this.stale.endOfRib(report.family);
        break;
      case "state":
      case "note":
      case "warning":
        this.journal.tell(report);
        break;
      default:
        this.connection?.take(report);
    }
  }

  protected handled(event: PeeringEvent): void {
    this.connection?.watchBacklog();
    if (event.type === "data") this.checkLimit();
    if (this.connection) return;
    this.journal.closed(this.status.lastClosure);
    if (this.isVacant) this.watcher.vacated(this);
  }

  protected recovered(): void {
    if (this.running) this.timers.set(RECOVERY, RECOVERY_TIME, (): void => this.resume());
  }

  private resume(): void {
    this.timers.clear(RECOVERY);
    if (this.running && this.enabled && this.holds.size === 0) this.handle({ type: "start" });
  }

  private halt(stop: PeeringEvent): void {
    this.timers.clear(RECOVERY);
    this.timers.clear(RESTART_RETRY);
    this.stale.refuseDuring((): void => this.handle(stop));
  }

  private newLink(): PeerLink {
    const { address, localAddress, internal, peering } = this.plan;
    return new PeerLink(
      this.context.links,
      { address, localAddress, internal, strict: peering.strict ?? false },
      {
        lost: (reason: string): void => this.linkLost(reason),
        returned: (): void => this.connectNow(),
        readdressed: (): void => this.connection?.readdress(this.link.nextHops),
      },
    );
  }

  private linkLost(reason: string): void {
    if (!this.plan.settings.checkLink) return;
    // RFC 4724 §4.2: nothing can be forwarded to it, so its routes are not worth keeping.
    this.stale.refuseDuring((): void => this.journal.explaining((): void => this.sever(reason)));
  }

  /** Cuts a wait short, unless a connection is under way or the wait is meant to last. */
  private connectNow(): void {
    if (this.isTalking || this.excess || this.plan.peering.automaticStart === false) return;
    this.handle({ type: "reset" });
  }

  private retune(): void {
    const policy: PeerPolicy = this.policyUnder(this.plan);
    if (this.connection) this.connection.tune(this.plan, policy);
    else this.stale.tune(policy);
    this.checkLimit();
  }

  private restartState(): RestartState {
    const { families = [], flowFamilies = [] } = this.plan.peering;
    const { restarting, forwarding } = this.context;
    // RFC 8538 §4: a reset while we run leaves forwarding as it was.
    const intact: readonly Family[] = this.hasBeenUp ? families : forwarding;
    return { restarting, forwarding: [...intact, ...flowFamilies] };
  }

  private establish(id: TransportId, agreement: Agreement, endpoints: TransportEndpoints): void {
    const channel: Channel | undefined = this.channels.get(id);
    if (!channel) return;
    this.stale.expect(agreement);
    this.connection = new Exchange(this.context, {
      plan: this.plan,
      policy: this.policyUnder(this.plan),
      agreement,
      endpoints,
      channel,
      nextHops: this.link.nextHops,
      timers: this.timers,
      handle: (event: PeeringEvent): void => this.handle(event),
    });
    this.stale.resume(this.connection.table);
    this.hasBeenUp = true;
    this.excess = undefined;
    this.journal.up(agreement);
    this.context.taps.up(this.connection);
    this.watcher.established(this);
    this.watcher.changed();
  }

  private end(closure: Closure): void {
    const { connection, excess } = this;
    if (!connection) return;
    this.connection = undefined;
    connection.end();
    this.context.taps.down(connection, closure);
    this.journal.down(closure, connection, excess && describeExcess(excess));
    this.stale.keep(connection.table, connection.agreement, closure);
    if (!closure.notification) this.awaitRestart();
    this.watcher.changed();
  }

  private awaitRestart(): void {
    if (this.stale.phase !== "restarting" || this.plan.peering.passive) return;
    this.timers.set(RESTART_RETRY, RESTART_RETRY_TIME, (): void => {
      if (this.stale.phase === "restarting") this.connectNow();
      this.awaitRestart();
    });
  }

  private checkLimit(): void {
    const { connection } = this;
    const { maxPrefixes } = this.plan.settings;
    if (!connection || !maxPrefixes) return;
    this.excess = excessOf(connection.table, maxPrefixes);
    if (this.excess) this.handle(ceaseFor(this.excess, connection.lastFamily));
  }
}
