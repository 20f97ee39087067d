import { type Family, ValueError } from "@polybgp/core";
import { checkRange, NO_OCTETS } from "@polybgp/core/toolkit";
import { Filter, type Way } from "../policy/filter.js";
import { SetFlag } from "../store/attribute-sets.js";
import { NONE, type SetId } from "../store/ids.js";
import type { PrefixKey } from "../store/prefix-key.js";
import type { ImportSettings } from "../types.js";
import { ImportChecks, type Warn } from "./import-checks.js";
import { marksOf, withMarks } from "./import-edits.js";
import { type Received, Rejected, type Rejection, type Verdict } from "./paths.js";
import type { RouteTable } from "./route-table.js";
import type { Source } from "./sources.js";

/** What import makes of a route. Its ids are referenced until `Admission.end`. */
export class Ruling {
  way: Way | undefined;
  received: Received = NONE;
  verdict: Verdict = NONE;
}

/** The prefixes of one UPDATE take few ways through a policy, so this many rulings are searched. */
const RECENT_RULINGS = 16;

/**
 * Phase 1 of the decision process, for one source under one set of settings: `begin` with some
 * attributes, `judge` each of their prefixes, and `end`. Checks and changes run once for each way
 * through the policy, and not for each prefix.
 */
export class Admission {
  /** Equal for those that do the same. */
  readonly key: string;
  readonly filter: Filter;
  readonly checks: ImportChecks;
  private readonly table: RouteTable;
  private readonly source: Source;
  private readonly drains: boolean;
  private readonly warn: Warn;
  /** The first `count` are in use. */
  private readonly rulings: Ruling[] = [];
  private count = 0;
  // Of the attributes in hand.
  private family: Family = "ipv4";
  private received: Uint8Array = NO_OCTETS;
  private prepared: Uint8Array = NO_OCTETS;
  private refusal: Rejection | undefined;
  private marks = 0;

  /** Throws a `ValueError`. */
  constructor(table: RouteTable, source: Source, settings: ImportSettings, warn: Warn) {
    const { allowasIn = 0, enforceFirstAs = false, drain = false } = settings;
    checkRange("allowasIn", allowasIn, 0xff);
    this.table = table;
    this.source = source;
    this.drains = drain;
    this.warn = warn;
    this.checks = new ImportChecks(table, source, settings, warn);
    this.filter = Filter.of(settings.import, {
      side: "import",
      localAs: table.identity.publicAs,
      peerAs: source.as,
      prependAs: source.external ? source.as : undefined,
      self: [source.address],
      validator: table.validation,
    });
    this.key = JSON.stringify([this.filter.key, allowasIn, enforceFirstAs, drain]);
  }

  begin(family: Family, attributes: Uint8Array, isLongLived = false): void {
    this.family = family;
    this.received = attributes;
    this.refusal = this.checks.beforePolicy(attributes);
    this.prepared = this.checks.prepare(attributes);
    this.marks =
      (this.drains ? SetFlag.GRACEFUL_SHUTDOWN : 0) | (isLongLived ? SetFlag.LLGR_STALE : 0);
    this.filter.begin(this.prepared, this.source);
  }

  judge(key: PrefixKey): Ruling {
    const { rulings, count } = this;
    const way: Way = this.filter.run(key);
    for (let at: number = count - 1; at >= 0 && at >= count - RECENT_RULINGS; at--) {
      if (rulings[at].way === way) return rulings[at];
    }
    const ruling: Ruling = this.refusal ? this.reject(this.refusal) : this.follow(way, key);
    ruling.way = way;
    return ruling;
  }

  /** A ruling that rejects the attributes in hand. */
  reject(rejection: Rejection): Ruling {
    return this.rule(this.table.sets.intern(this.received), rejection);
  }

  end(): void {
    while (this.count > 0) {
      const { received, verdict } = this.rulings[--this.count];
      this.table.paths.letGo(received, verdict);
    }
  }

  /** The rule that decides about a route. It is found by running the policy again. */
  ruleFor(key: PrefixKey, received: Uint8Array): string | undefined {
    this.filter.begin(this.checks.prepare(received), this.source);
    return this.filter.run(key).rule;
  }

  private follow(way: Way, key: PrefixKey): Ruling {
    if (way.failure) this.warn("policy", `${key} is rejected: ${way.failure}`);
    try {
      if (way.accepted) return this.accept(way);
    } catch (error: unknown) {
      if (!(error instanceof ValueError)) throw error;
      this.warn("too-large", `import policy cannot change ${key}: ${error.message}`);
    }
    const set: SetId = this.table.sets.intern(this.received);
    return this.rule(set, this.checks.afterPolicy(set, this.family, false) ?? Rejected.POLICY);
  }

  private accept({ edit }: Way): Ruling {
    const { table, family, received } = this;
    let octets: Uint8Array = edit ? edit.apply(this.prepared, family) : this.prepared;
    if (this.marks !== 0) octets = withMarks(octets, this.marks | this.shutdownMark(octets));
    let set: SetId = table.sets.intern(octets);
    if (
      this.marks === 0 &&
      this.source.external &&
      table.sets.has(set, SetFlag.GRACEFUL_SHUTDOWN)
    ) {
      table.sets.release(set);
      octets = withMarks(octets, SetFlag.GRACEFUL_SHUTDOWN);
      set = table.sets.intern(octets);
    }
    const isChosen: boolean = edit?.setsNextHop(family, table.sets.nextHop(set).family) ?? false;
    const rejection: Rejection | undefined = this.checks.afterPolicy(set, family, isChosen);
    if (octets === received) return this.rule(set, rejection ?? set);
    if (!rejection) return this.rule(table.paths.originalOf(received, octets), set);
    table.sets.release(set);
    return this.reject(rejection);
  }

  /** RFC 8326 §4.1 has the border honour the community, and the rest of the AS follow its choice. */
  private shutdownMark(attributes: Uint8Array): number {
    return this.source.external ? marksOf(attributes) & SetFlag.GRACEFUL_SHUTDOWN : 0;
  }

  private rule(received: Received, verdict: Verdict): Ruling {
    if (this.count === this.rulings.length) this.rulings.push(new Ruling());
    const ruling: Ruling = this.rulings[this.count++];
    ruling.way = undefined;
    ruling.received = received;
    ruling.verdict = verdict;
    return ruling;
  }
}
