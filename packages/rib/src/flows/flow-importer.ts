import { type FlowChange, type FlowFamily, ValueError } from "@polybgp/core";
import type { Filter, Way } from "../policy/filter.js";
import { SetFlag } from "../store/attribute-sets.js";
import { NONE, type SetId } from "../store/ids.js";
import { countAs, pathIn } from "../store/path-octets.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { ImportSettings, RibWarning } from "../types.js";
import type { Entries, Entry, FlowPath } from "./entries.js";
import type { FlowIneligibleReason, FlowSettings } from "./types.js";

/** The most flows that are kept from one peer. */
const MAX_FLOWS: number = 10_000;

/** What judges the flows of a peer. */
export interface FlowRules {
  readonly filter: Filter;
  readonly settings: FlowSettings & Pick<ImportSettings, "allowasIn">;
}

/** What the parts of the flow table work on. */
export interface FlowHost {
  readonly table: RouteTable;
  readonly entries: Entries;
  warn(warning: RibWarning): void;
  /** Has a job done for each of these flows, in later steps. */
  later(entries: Iterable<Entry>, job: (entry: Entry) => void): void;
}

/** The flows of one source. They outlast a connection only in a graceful restart. */
export class FlowImporter {
  readonly source: Source;
  private readonly host: FlowHost;
  private readonly held: Set<Entry> = new Set();
  /** Flows of our own have none. */
  private rules: FlowRules | undefined;
  private isReviewDue = false;

  constructor(host: FlowHost, source: Source) {
    this.host = host;
    this.source = source;
  }

  /** Judges what is held by new rules, in later steps. */
  configure(rules: FlowRules): void {
    this.rules = rules;
    if (this.held.size === 0 || this.isReviewDue) return;
    this.isReviewDue = true;
    this.host.later(this.dueForReview(), (entry: Entry): void => {
      const path: FlowPath | undefined = entry.paths.get(this.source);
      if (path) this.announce(entry, path.received, path.stale);
    });
  }

  apply({ family, rules, attributes }: FlowChange): void {
    const { table, entries } = this.host;
    const set: SetId = attributes ? table.sets.intern(attributes) : NONE;
    let ignored = 0;
    for (const rule of rules) {
      const entry: Entry = entries.of(family, rule);
      if (set === NONE) this.withdraw(entry);
      else if (!this.rules || this.held.size < MAX_FLOWS || this.held.has(entry))
        this.announce(entry, set, false);
      else ignored++;
    }
    if (set !== NONE) table.sets.release(set);
    if (ignored === 0) return;
    const reason = `the peer has sent more than ${MAX_FLOWS} flows, and the rest are ignored`;
    this.host.warn({ peer: this.source.name, kind: "too-large", reason });
  }

  /** Says whether there was such a flow. */
  withdraw(entry: Entry): boolean {
    if (!this.held.delete(entry)) return false;
    this.host.entries.put(entry, this.source, undefined);
    return true;
  }

  /** The connection has ended. The flows of these families stay as stale, and the others go. */
  suspend(kept: readonly string[]): void {
    for (const { paths } of this.held) {
      const path: FlowPath | undefined = paths.get(this.source);
      if (path) path.stale = true;
    }
    this.drop(({ family }: Entry): boolean => !kept.includes(family));
  }

  dropStale(family?: FlowFamily): void {
    this.drop((entry: Entry): boolean => entry.family === (family ?? entry.family));
  }

  private drop(isMeant: (entry: Entry) => boolean): void {
    const isStale = ({ paths }: Entry): boolean => paths.get(this.source)?.stale === true;
    const doomed: Entry[] = [...this.held].filter(
      (entry: Entry): boolean => isStale(entry) && isMeant(entry),
    );
    // The peer may send one again before its turn comes.
    if (doomed.length > 0)
      this.host.later(doomed, (entry: Entry): unknown => isStale(entry) && this.withdraw(entry));
  }

  /** Rules that change before a review starts need no second one. */
  private *dueForReview(): Generator<Entry> {
    this.isReviewDue = false;
    yield* [...this.held];
  }

  private announce(entry: Entry, received: SetId, stale: boolean): void {
    const { source, rules } = this;
    const { sets } = this.host.table;
    // RFC 9117 §4.1: a flow that was made within our AS or confederation needs no unicast route.
    const isOurs: boolean = !source.external && sets.pathLength(received) === 0;
    const isChecked: boolean = rules !== undefined && rules.settings.validateFlows !== false;
    const rejection: FlowIneligibleReason | undefined =
      this.loopIn(received) ?? (isChecked && !entry.hasDestination ? "no-destination" : undefined);
    sets.retain(received);
    this.held.add(entry);
    this.host.entries.put(entry, source, {
      source,
      received,
      stale,
      isValidated: isChecked && !isOurs,
      ...(rejection ? { accepted: NONE, rejection } : this.judge(entry, received)),
    });
  }

  private loopIn(set: SetId): FlowIneligibleReason | undefined {
    const { sets, identity } = this.host.table;
    if (sets.has(set, SetFlag.REFLECTION_LOOP)) return "reflection-loop";
    if (sets.has(set, SetFlag.MEMBER_LOOP)) return "as-loop";
    const { octets, valueStart, end } = pathIn(sets.octets(set));
    const isLoop = (as: number): boolean =>
      countAs(octets, valueStart, end, as) > (this.rules?.settings.allowasIn ?? 0);
    return isLoop(identity.publicAs) || isLoop(this.source.localAs) ? "as-loop" : undefined;
  }

  /** Runs the import policy. An accepted set comes with a reference. */
  private judge(
    { prefix }: Entry,
    received: SetId,
  ): Pick<FlowPath, "accepted" | "rejection" | "rule"> {
    const { sets } = this.host.table;
    const octets: Uint8Array = sets.octets(received);
    this.rules?.filter.begin(octets, this.source, true);
    const way: Way | undefined = this.rules?.filter.run(prefix);
    const { accepted = true, edit, rule } = way ?? {};
    try {
      if (accepted)
        return { accepted: sets.intern(edit?.apply(octets, prefix.family) ?? octets), rule };
    } catch (error: unknown) {
      if (!(error instanceof ValueError)) throw error;
      const reason = `import policy cannot change a flow: ${error.message}`;
      this.host.warn({ peer: this.source.name, kind: "too-large", reason });
    }
    return { accepted: NONE, rejection: "policy", rule };
  }
}
