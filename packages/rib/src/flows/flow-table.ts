import {
  decodeAttributes,
  decodeFlow,
  encodeFlow,
  type Flow,
  type FlowChange,
  type FlowFamily,
  ValueError,
} from "@polybgp/core";
import { flowOrder } from "@polybgp/core/toolkit";
import type { Recipient } from "../export/recipient.js";
import { NONE } from "../store/ids.js";
import { MAX_RUN } from "../store/octet-heap.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { RibWarning } from "../types.js";
import { Entries, type Entry, type FlowPath } from "./entries.js";
import { type FlowHost, FlowImporter, type FlowRules } from "./flow-importer.js";
import { FlowRecipient } from "./flow-recipient.js";
import type { FlowDelivery, FlowIneligibleReason, TableFlow } from "./types.js";

const FLOWS_PER_STEP: number = 256;

/** The flows of one connection, in both directions. */
export interface FlowPeer {
  receive(changes: readonly FlowChange[]): void;
  /** Call it whenever the peer's import or export rules may have changed. */
  configure(rules: FlowRules): void;
  refresh(family?: FlowFamily): void;
  /** The connection has ended. The flows of these families stay as stale; it ignores other names. */
  suspend(kept: readonly string[]): void;
  dropStale(family?: FlowFamily): void;
}

interface Job {
  readonly entries: Iterator<Entry>;
  run(entry: Entry): void;
}

/** Flow specifications (RFC 8955), apart from the unicast routes, which it only watches. */
export class FlowTable implements FlowHost {
  readonly table: RouteTable;
  readonly entries: Entries;
  readonly warn: (warning: RibWarning) => void;
  private readonly local: FlowImporter;
  private readonly importers: WeakMap<Source, FlowImporter> = new WeakMap();
  private readonly recipients: Set<FlowRecipient> = new Set();
  /** Those that carry flows. The one that sent last stands last. */
  private readonly senders: Set<FlowRecipient> = new Set();
  private readonly jobs: Job[] = [];

  constructor(table: RouteTable, local: Source, onWarning?: (warning: RibWarning) => void) {
    this.table = table;
    this.warn = (warning: RibWarning): void => onWarning?.(warning);
    this.entries = new Entries(table, (entry: Entry): void => {
      for (const sender of this.senders) sender.notice(entry);
    });
    this.local = new FlowImporter(this, local);
  }

  /** How many flows have any path. */
  get size(): number {
    return this.entries.byKey.size;
  }

  /** Adds a flow of our own, or replaces the one with its match. Throws a `ValueError`. */
  originate(flow: Flow): void {
    const change: FlowChange = encodeFlow(flow);
    if ((change.attributes?.length ?? 0) > MAX_RUN) {
      throw new ValueError(`the attributes take more than ${MAX_RUN} octets`);
    }
    this.local.apply(change);
  }

  /** Removes our flow with this match, and says whether there was one. Throws a `ValueError`. */
  withdraw({ family, match }: Flow): boolean {
    const change: FlowChange = encodeFlow({ family, match });
    return this.local.withdraw(this.entries.of(change.family, change.rules[0]));
  }

  /** Adds a connection. One with the source of a suspended one takes over its stale flows. */
  attach(recipient: Recipient, rules: FlowRules): FlowPeer {
    const { source, session } = recipient;
    const importer: FlowImporter = this.importers.get(source) ?? new FlowImporter(this, source);
    const outgoing: FlowRecipient = new FlowRecipient(this, recipient);
    this.importers.set(source, importer);
    this.recipients.add(outgoing);
    if (session.writer.flows) this.senders.add(outgoing);
    importer.configure(rules);
    return {
      receive: (changes: readonly FlowChange[]): void => {
        if (this.recipients.has(outgoing)) for (const change of changes) importer.apply(change);
      },
      configure: (next: FlowRules): void => {
        importer.configure(next);
        outgoing.reconsider();
      },
      refresh: (family?: FlowFamily): void => outgoing.refresh(family),
      suspend: (kept: readonly string[]): void => {
        this.recipients.delete(outgoing);
        this.senders.delete(outgoing);
        importer.suspend(kept);
      },
      dropStale: (family?: FlowFamily): void => importer.dropStale(family),
    };
  }

  later(entries: Iterable<Entry>, run: (entry: Entry) => void): void {
    this.jobs.push({ entries: entries[Symbol.iterator](), run });
  }

  /** Does a few milliseconds of work at most. False once nothing more can be done. */
  step(): boolean {
    const worked: boolean = this.jobs.length > 0;
    for (let done = 0; done < FLOWS_PER_STEP && this.jobs.length > 0; done++) {
      const [{ entries, run }] = this.jobs;
      const next: IteratorResult<Entry> = entries.next();
      if (next.done) this.jobs.shift();
      else run(next.value);
    }
    const validated: boolean = this.entries.destinations.step();
    return this.send() || validated || worked;
  }

  /** Every path of every flow, in the order in which routers apply them, the best first. */
  list(): TableFlow[] {
    type Placed = readonly [order: string, entry: Entry];
    return [...this.entries.byKey.values()]
      .map((entry: Entry): Placed => [entry.family + flowOrder(entry.family, entry.rule), entry])
      .sort(([a]: Placed, [b]: Placed): number => Number(a > b) - Number(a < b))
      .flatMap(([, entry]: Placed): TableFlow[] =>
        [...entry.paths.values()]
          .sort(
            (a: FlowPath, b: FlowPath): number =>
              Number(b === entry.best) - Number(a === entry.best) || a.source.rank - b.source.rank,
          )
          .map((path: FlowPath): TableFlow => this.describe(entry, path)),
      );
  }

  private send(): boolean {
    for (const sender of this.senders) {
      if (!sender.send()) continue;
      this.senders.delete(sender);
      this.senders.add(sender);
      return true;
    }
    return false;
  }

  private describe(entry: Entry, path: FlowPath): TableFlow {
    const { family, rule } = entry;
    const octets: Uint8Array = this.table.sets.octets(
      path.accepted === NONE ? path.received : path.accepted,
    );
    const { asPath, confedPath } = decodeAttributes(octets);
    const best: boolean = path === entry.best;
    const ineligible: FlowIneligibleReason | undefined = this.entries.ineligibility(entry, path);
    const peers: FlowRecipient[] = best ? [...this.recipients] : [];
    return {
      ...decodeFlow(family, rule, octets),
      family,
      from: path.source.name,
      asPath,
      ...(confedPath && { confedPath }),
      best,
      ...(ineligible && { ineligible }),
      ...(path.rule !== undefined && { rule: path.rule }),
      ...(path.stale && { stale: true }),
      sentTo: peers
        .filter((peer: FlowRecipient): boolean => peer.holds(entry))
        .map(({ recipient }: FlowRecipient): string => recipient.source.name),
      ...(best && {
        deliveries: peers.map((peer: FlowRecipient): FlowDelivery => peer.delivery(entry, path)),
      }),
    };
  }
}
