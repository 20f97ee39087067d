import { ValueError } from "@polybgp/core";
import type { PeerPolicy, PeerPreview, RibWarning } from "@polybgp/rib";
import { formatSocketAddress } from "./addresses.js";
import {
  changedSettings,
  checkIdentity,
  differenceOf,
  type PeerChanges,
  peerChanges,
} from "./config/difference.js";
import { type Plan, planOf } from "./config/plan.js";
import { Context } from "./context.js";
import { DeliveryCheck } from "./delivery-check.js";
import { Listeners, NOT_LISTENING } from "./net/listeners.js";
import type { ConfigurationInput, SpeakerInput } from "./options.js";
import { Origination } from "./origination.js";
import type { Peer } from "./peer/peer.js";
import { Roster } from "./peer/roster.js";
import type { Arrival } from "./platform.js";
import { Restart } from "./restart/restart.js";
import { Services } from "./services/services.js";
import { TableClock } from "./table-clock.js";
import type {
  ConfigurationChanges,
  ConfigurationPreview,
  Difference,
  StartOptions,
  StopOptions,
} from "./types.js";
import { UpdateQueue } from "./updates.js";

function isEmpty({ added, removed, changed }: Difference): boolean {
  return added.length + removed.length + changed.length === 0;
}

/** A misspelt `graceful` would drop every route. */
function checkKeys(method: string, options: object, known: readonly string[]): void {
  for (const key of Object.keys(options)) {
    if (known.includes(key)) continue;
    throw new ValueError(`${method} has no option ${key}; its options are ${known.join(" and ")}`);
  }
}

function hasEffect(preview: PeerPreview): boolean {
  return [...Object.values(preview.import), ...Object.values(preview.export)].some(Boolean);
}

/** The parts of one speaker, and the order in which they start, follow a new plan and stop. */
export class Runtime {
  readonly context: Context;
  readonly roster: Roster;
  readonly origination: Origination;
  readonly listeners: Listeners;
  readonly services: Services;
  readonly restart: Restart;
  readonly deliveryCheck: DeliveryCheck;
  plan: Plan;
  running = false;
  private readonly fixed: Omit<SpeakerInput, keyof ConfigurationInput>;
  private readonly tableClock: TableClock;
  private readonly readers: Set<UpdateQueue> = new Set();
  /** Starting, stopping and configuring take turns. */
  private busy: Promise<unknown> = Promise.resolve();

  constructor(options: SpeakerInput) {
    this.plan = planOf(options);
    const { protocols, resolver, clock, transport, random } = options;
    this.fixed = { protocols, resolver, clock, transport, random };
    const context: Context = new Context(options, this.plan, (warning: RibWarning): void =>
      this.roster.named(warning.peer)?.journal.log("warn", warning.kind, warning.reason),
    );
    this.context = context;
    this.origination = new Origination(context);
    this.tableClock = new TableClock(context);
    this.restart = new Restart(context, {
      peers: (): string[] => this.roster.expected,
      isHealthy: (prefix: string): boolean => this.origination.isHealthy(prefix),
    });
    this.services = new Services({
      context,
      peers: (): Peer[] => this.roster.present,
      setHealthy: (prefix: string, healthy: boolean): void =>
        this.origination.setHealthy(prefix, healthy),
    });
    this.roster = new Roster(context, (): void => {
      this.services.peersChanged();
      this.restart.peersChanged();
    });
    this.deliveryCheck = new DeliveryCheck(context, this.roster);
    const admit = (arrival: Arrival): void => this.roster.admit(arrival);
    this.listeners = new Listeners(context.transport, admit, context);
    context.rib.setAggregates([...this.plan.aggregates.values()]);
    for (const flow of this.plan.flows.values()) context.rib.originateFlow(flow);
    this.origination.configure(this.plan);
    this.roster.configure(this.plan, peerChanges(new Map(), this.plan.peers));
  }

  start(options: StartOptions): Promise<void> {
    return this.inTurn(async (): Promise<void> => {
      checkKeys("start", options, ["restarted", "forwarding"]);
      if (this.running) return;
      const { plan, context } = this;
      await this.open(plan);
      this.running = true;
      for (const at of this.listeners.addresses) {
        const message: string = `listening on ${formatSocketAddress(at)}`;
        context.log.write({ level: "info", event: "listening", message });
      }
      this.warn();
      this.tableClock.follow(plan);
      this.restart.start(plan, options);
      this.origination.start();
      this.roster.start();
      await this.services.follow(plan);
    });
  }

  stop(options: StopOptions): Promise<void> {
    return this.inTurn(async (): Promise<void> => {
      checkKeys("stop", options, ["message", "graceful"]);
      const { message, graceful = false } = options;
      if (this.running) this.restart.stop(graceful);
      this.running = false;
      this.roster.stop(message, graceful || undefined);
      this.tableClock.stop();
      for (const reader of this.readers) reader.end();
      await Promise.all([this.listeners.change(NOT_LISTENING), this.services.stop(graceful)]);
      this.origination.stop();
      await this.context.flushed();
    });
  }

  configure(configuration: ConfigurationInput): Promise<ConfigurationChanges> {
    return this.inTurn(async (): Promise<ConfigurationChanges> => {
      const plan: Plan = this.planFor(configuration);
      if (this.running) await this.open(plan);
      const peers: PeerChanges = peerChanges(this.plan.peers, plan.peers);
      const changes: ConfigurationChanges = this.changesUnder(plan, peers);
      this.follow(plan, peers, changes.aggregates);
      if (this.running) await this.services.follow(plan);
      return changes;
    });
  }

  async preview(configuration: ConfigurationInput): Promise<ConfigurationPreview> {
    const plan: Plan = await this.inTurn(async (): Promise<Plan> => this.planFor(configuration));
    const peers: PeerChanges = peerChanges(this.plan.peers, plan.peers);
    const changes: ConfigurationChanges = this.changesUnder(plan, peers);
    const policies: Map<string, PeerPolicy | undefined> = new Map();
    for (const [peer, next] of this.roster.successors(plan, peers)) {
      if (!peer.connection) continue;
      const goes: boolean = !next || (peer.plan.settings.enabled && !next.settings.enabled);
      policies.set(peer.plan.name, next && !goes ? peer.policyUnder(next) : undefined);
    }
    const { scheduler, rib } = this.context;
    const previews: PeerPreview[] = await scheduler.complete(rib.preview(policies));
    return { ...changes, effects: previews.filter(hasEffect) };
  }

  /** Every update from the first `next` until the speaker stops or the signal is given. */
  async *updates(signal?: AbortSignal): ReturnType<UpdateQueue["read"]> {
    if (signal?.aborted) return;
    const reader: UpdateQueue = new UpdateQueue(this.context.taps, this.context.scheduler);
    const end = (): void => reader.end();
    this.readers.add(reader);
    signal?.addEventListener("abort", end);
    try {
      yield* reader.read();
    } finally {
      signal?.removeEventListener("abort", end);
      this.readers.delete(reader);
    }
  }

  private planFor(configuration: ConfigurationInput): Plan {
    const plan: Plan = planOf({ ...configuration, ...this.fixed });
    checkIdentity(this.plan, plan);
    return plan;
  }

  /** Opens what a plan needs of the host: all of it, or it rejects and nothing has changed. */
  private async open(plan: Plan): Promise<void> {
    await this.services.prepare(plan);
    try {
      await this.listeners.change(plan);
    } catch (error: unknown) {
      await this.services.abandon();
      throw error;
    }
  }

  private changesUnder(
    plan: Plan,
    { added, removed, changed, reset }: PeerChanges,
  ): ConfigurationChanges {
    const before: Plan = this.plan;
    return {
      peers: { added, removed, changed, reset },
      peerRanges: differenceOf(before.peerRanges, plan.peerRanges),
      routes: this.origination.differenceFrom(plan),
      aggregates: differenceOf(before.aggregates, plan.aggregates),
      listen: differenceOf(before.listen, plan.listen),
      settings: changedSettings(before, plan),
    };
  }

  private follow(plan: Plan, peers: PeerChanges, aggregates: Difference): void {
    const { rib, scheduler } = this.context;
    const before: Plan = this.plan;
    this.plan = plan;
    if (this.running) {
      this.warn();
      this.tableClock.follow(plan);
    }
    rib.setTieBreak(plan.tieBreak);
    if (!isEmpty(aggregates)) rib.setAggregates([...plan.aggregates.values()]);
    for (const [key, flow] of before.flows) if (!plan.flows.has(key)) rib.withdrawFlow(flow);
    for (const flow of plan.flows.values()) rib.originateFlow(flow);
    this.roster.configure(plan, peers);
    this.origination.configure(plan);
    scheduler.wake();
  }

  private warn(): void {
    for (const warning of this.plan.warnings) this.context.log.write(warning);
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result: Promise<T> = this.busy.then(task);
    this.busy = result.catch((): void => {});
    return result;
  }
}
