import type { Plan } from "../config/plan.js";
import type { PeerStatus } from "../types.js";
import { SERVICES, type ServiceName } from "./registry.js";
import type { ServedPeer, Service, ServiceEntry, ServiceHost } from "./service.js";
import type { ServiceStatuses } from "./statuses.js";

const ENTRIES: Readonly<Record<string, ServiceEntry<unknown>>> = SERVICES;

/** The services that are running. An exception in one is reported, and stops nothing else. */
export class Services {
  private readonly host: ServiceHost;
  private readonly running: Map<string, Service<unknown>> = new Map();
  /** Started for a plan that the peers have yet to follow. */
  private readonly fresh: Set<string> = new Set();
  private noticeIsDue = false;

  constructor(host: ServiceHost) {
    this.host = host;
  }

  /** Starts those that a plan adds: all of them, or it rejects and none. */
  async prepare(plan: Plan): Promise<void> {
    try {
      for (const [name, entry] of Object.entries(ENTRIES)) {
        if (this.running.has(name) || !entry.isWanted(plan)) continue;
        const service: Service<unknown> = await entry.load(this.host);
        await service.start(plan);
        this.running.set(name, service);
        this.fresh.add(name);
      }
    } catch (error: unknown) {
      await this.abandon();
      throw error;
    }
  }

  /** Undoes `prepare`. */
  async abandon(): Promise<void> {
    for (const name of this.fresh) await this.end(name, false);
  }

  /** Completes `prepare`: the others follow the plan, or stop if it has no use for them. */
  async follow(plan: Plan): Promise<void> {
    for (const [name, service] of this.running) {
      if (this.fresh.delete(name)) continue;
      if (ENTRIES[name].isWanted(plan))
        await this.attempt(name, (): unknown => service.configure(plan));
      else await this.end(name, false);
    }
    this.peersChanged();
  }

  async stop(graceful: boolean): Promise<void> {
    const names: string[] = [...this.running.keys()];
    await Promise.all(names.map((name: string): Promise<void> => this.end(name, graceful)));
  }

  status<N extends ServiceName>(name: N): ServiceStatuses[N] | undefined {
    return this.running.get(name)?.status() as ServiceStatuses[N] | undefined;
  }

  describe(peer: ServedPeer): Partial<PeerStatus> {
    const fields: Partial<PeerStatus> = {};
    for (const service of this.running.values()) Object.assign(fields, service.describe?.(peer));
    return fields;
  }

  /** Tells the services once for all the changes of one turn, when no peer is at work. */
  peersChanged(): void {
    if (this.noticeIsDue || this.running.size === 0) return;
    this.noticeIsDue = true;
    this.host.context.clock.defer((): void => {
      this.noticeIsDue = false;
      for (const [name, service] of this.running) {
        void this.attempt(name, (): void => service.peersChanged?.());
      }
    });
  }

  private async end(name: string, graceful: boolean): Promise<void> {
    const service: Service<unknown> | undefined = this.running.get(name);
    this.running.delete(name);
    this.fresh.delete(name);
    await this.attempt(name, (): unknown => service?.stop(graceful));
  }

  private async attempt(name: string, task: () => unknown): Promise<void> {
    try {
      await task();
    } catch (error: unknown) {
      this.host.context.reportFailure(`the ${name} service`, error);
    }
  }
}
