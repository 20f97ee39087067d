import type { RecordSet, Task } from "@polybgp/rpki";
import type { Plan } from "../../config/plan.js";
import { formatEndpoint } from "../../config/reading/text.js";
import type { Context } from "../../context.js";
import type { SocketAddress } from "../../platform.js";
import type { Service, ServiceHost } from "../service.js";
import { Cache } from "./cache.js";
import { RecordFile } from "./file.js";
import { NO_RECORDS, type RecordSource } from "./source.js";
import type { RpkiSourceStatus, RpkiStatus } from "./status.js";

/** Keeps the table's RPKI records equal to those of all the sources together. */
export class RpkiService implements Service<RpkiStatus> {
  private readonly context: Context;
  private readonly sources: Map<string, RecordSource> = new Map();
  private inUse: RecordSet = NO_RECORDS;
  private publishing: Promise<void> | undefined;
  private isOutdated = false;
  private isStopped = false;

  constructor({ context }: ServiceHost) {
    this.context = context;
  }

  start(plan: Plan): Promise<void> {
    this.context.rib.setValidator(NO_RECORDS, NO_RECORDS);
    return this.configure(plan);
  }

  /** A file is read before this ends, so no route is ever judged without it. */
  async configure({ rpki }: Plan): Promise<void> {
    const { context, sources, changed } = this;
    const wanted: Map<string, () => RecordSource> = new Map();
    for (const cache of rpki?.caches ?? []) {
      const name: string = formatEndpoint(cache);
      const target: SocketAddress = { address: cache.host, port: cache.port };
      wanted.set(name, (): RecordSource => new Cache(context, name, target, changed));
    }
    const { file } = rpki ?? {};
    if (file) wanted.set(file, (): RecordSource => new RecordFile(context, file, changed));
    for (const [name, create] of wanted) {
      if (sources.has(name)) continue;
      const source: RecordSource = create();
      sources.set(name, source);
      await source.start();
    }
    for (const [name, source] of sources) {
      if (wanted.has(name)) continue;
      source.stop();
      sources.delete(name);
      changed();
    }
    await this.publishing;
  }

  stop(): void {
    this.isStopped = true;
    for (const source of this.sources.values()) source.stop();
    this.context.rib.setValidator(undefined, this.inUse);
    this.context.scheduler.wake();
  }

  status(): RpkiStatus {
    const { ipv4, ipv6, aspas } = this.inUse.size;
    const sources: RpkiSourceStatus[] = [...this.sources.values()].map(
      (source: RecordSource): RpkiSourceStatus => source.status(),
    );
    return { roas: { ipv4, ipv6 }, aspas, sources };
  }

  private readonly changed = (): void => {
    this.isOutdated = true;
    this.publishing ??= this.publish();
  };

  /** Changes that come meanwhile are taken together in the next round. */
  private async publish(): Promise<void> {
    const { rib, scheduler } = this.context;
    do {
      this.isOutdated = false;
      const [records, difference] = await scheduler.complete(this.gather());
      if (this.isStopped) break;
      this.inUse = records;
      rib.setValidator(records, difference);
      scheduler.wake();
    } while (this.isOutdated);
    this.publishing = undefined;
  }

  private *gather(): Task<[records: RecordSet, difference: RecordSet]> {
    let all: RecordSet = NO_RECORDS;
    for (const { records } of [...this.sources.values()]) all = yield* all.union(records);
    return [all, yield* all.difference(this.inUse)];
  }
}
