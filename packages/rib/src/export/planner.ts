import { encodeAttributes, type Family, ValueError, type WithheldReason } from "@polybgp/core";
import type { Aggregates } from "../aggregation/aggregates.js";
import type { Edit } from "../policy/edit.js";
import type { Filter, Way } from "../policy/filter.js";
import { SetFlag } from "../store/attribute-sets.js";
import { NONE, type PathId, type PrefixId, type SetId } from "../store/ids.js";
import type { NextHop } from "../store/next-hops.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import { Offer, type Standing } from "./offer.js";
import type { Recipient } from "./recipient.js";
import type { FilteredReason } from "./types.js";
import type { UpdateGroup } from "./update-group.js";

/** Why a route is not sent. */
export type Hindrance = WithheldReason | FilteredReason | "split" | "no-route";

/** What is to be done with a route: send it as policy left it, or not, and why. */
export type Plan = Way | Hindrance;

/** The plan for one of the paths to a prefix. */
export interface Choice {
  readonly offer: Offer;
  readonly plan: Plan;
  /** How policy went, if it had a say. */
  readonly way: Way | undefined;
}

const SLOTS = 4096;

/** Phase 3 of the decision process: what peers are to be told. Sending and explaining share it. */
export class Planner {
  /** The offers that were made since `begin`. */
  offers: Offer[] = [];
  /** The prefix whose route served the last offer: the one asked for, or a supernet of it. */
  supplier: PrefixId = NONE;
  /** How policy went for the last plan, if it had a say. */
  way: Way | undefined;
  /** The last plan holds for every prefix of its offer. */
  isSettled = true;
  private readonly table: RouteTable;
  private readonly aggregates: Aggregates;
  private readonly local: Source;
  private readonly key: PrefixKey = new PrefixKey();
  private readonly slots: (Offer | undefined)[] = Array(SLOTS).fill(undefined);
  private readonly defaultSets: Partial<Record<Family, SetId>> = {};
  private sources: Set<Source> = new Set();
  private nextHops: Set<string> = new Set();
  private lastOffer: Offer | undefined;
  private rankings: Map<PrefixId, PathId[]> | undefined;
  /** The filter that has begun on an offer, and that offer. */
  private filter: Filter | undefined;
  private filtered: Offer | undefined;

  constructor(table: RouteTable, aggregates: Aggregates, local: Source) {
    this.table = table;
    this.aggregates = aggregates;
    this.local = local;
  }

  /** Forgets what was worked out, as is needed for another group or after any change. */
  begin(): void {
    for (const { set } of this.offers) this.slots[set % SLOTS] = undefined;
    // Not `clear`: in V8 a cleared table keeps its successors alive until a full collection.
    this.offers = [];
    this.sources = new Set();
    this.nextHops = new Set();
    this.lastOffer = undefined;
    this.rankings = undefined;
    this.filtered = undefined;
  }

  /** Whether some offer is the peer's own or leads to it, so that its plans may be unlike others'. */
  concerns({ source }: Recipient): boolean {
    return this.sources.has(source) || this.nextHops.has(source.address);
  }

  /** The route in use for a prefix, or one that stands in for it. */
  offerFor(group: UpdateGroup, prefix: PrefixId): Offer | undefined {
    const { table, key } = this;
    table.prefixes.load(prefix, key);
    this.supplier = prefix;
    if (group.getsDefaultRoute(key)) {
      return this.offer(group, this.defaultSet(key.family), this.local, "default");
    }
    const best: PathId = table.best(prefix);
    if (best !== NONE) return this.offerOf(group, best, this.standing(group));
    this.supplier = group.splitter?.supplierOf(key) ?? NONE;
    if (this.supplier === NONE) return undefined;
    table.prefixes.load(this.supplier, key);
    if (this.standing(group) !== "split") return undefined;
    return this.offerOf(group, table.best(this.supplier), "network");
  }

  /** What a peer is to be told of an offer's route to a prefix. */
  plan(recipient: Recipient, offer: Offer, prefix: PrefixId): Plan {
    const plan: Plan = this.judge(recipient, offer, prefix);
    // Whatever keeps a supernet back is counted once, against the supernet.
    if (typeof plan === "string") return offer.standing === "network" ? "no-route" : plan;
    // A peer is never told to send packets to itself.
    const leadsBack: boolean =
      recipient.isAt(offer.nextHop.address) &&
      recipient.rules.group.rewriter.keepsNextHop(offer, plan.edit);
    return leadsBack ? "next-hop" : plan;
  }

  /** The plans for the paths to a prefix, the best first, until the peer has all that it takes. */
  choose(recipient: Recipient, prefix: PrefixId): Choice[] {
    const { group, addPath, pathsLimit, fallsBack } = recipient.rules;
    const first: Offer | undefined = this.offerFor(group, prefix);
    if (!first) return [];
    const takesSeveral: boolean = addPath.includes(first.family);
    const isAlone: boolean = first.standing === "default" || first.standing === "network";
    const choices: Choice[] = [];
    let wanted: number = takesSeveral ? pathsLimit : 1;
    for (let offer: Offer = first; ; ) {
      const plan: Plan = this.plan(recipient, offer, this.supplier);
      choices.push({ offer, plan, way: this.way });
      if (typeof plan !== "string") wanted--;
      if (wanted < 1 || isAlone || !(takesSeveral || fallsBack)) return choices;
      const next: PathId | undefined = this.othersTo(prefix)[choices.length - 1];
      if (next === undefined) return choices;
      offer = this.offerOf(group, next, first.standing);
    }
  }

  /** Whether a prefix has any path beside the best. */
  hasOthers(prefix: PrefixId): boolean {
    const best: PathId = this.table.best(prefix);
    return best !== NONE && this.table.paths.next(best) !== NONE;
  }

  /** Why a route is not sent, if the peer's version can never carry its prefix. */
  refusal(recipient: Recipient, prefix: PrefixId, path: PathId): Hindrance | undefined {
    const { prefixes, paths } = this.table;
    const { group } = recipient.rules;
    const { family, address, length } = prefixes.load(prefix, this.key);
    const reason: WithheldReason | undefined = group.writer.refuse(family, address, length);
    if (!reason) return undefined;
    if (paths.source(path) === recipient.source) return "source";
    if (this.aggregates.suppresses(this.key)) return "summary-only";
    return group.filter(paths.accepted(path), paths.source(path)) ?? reason;
  }

  /** The attributes that an offer goes out with, valid until the next call. */
  attributesOf(
    group: UpdateGroup,
    offer: Offer,
    edit: Edit | undefined,
  ): Uint8Array | WithheldReason {
    try {
      return group.rewriter.rewrite(offer, this.octetsOf(offer), edit) ?? "next-hop";
    } catch (error: unknown) {
      if (error instanceof ValueError) return "too-large";
      throw error;
    }
  }

  octetsOf(offer: Offer): Uint8Array {
    offer.knownOctets ??= this.table.sets.octets(offer.set);
    return offer.knownOctets;
  }

  private judge({ source, rules }: Recipient, offer: Offer, prefix: PrefixId): Plan {
    this.way = undefined;
    this.isSettled = true;
    if (offer.source === source) return "source";
    if (offer.filtered !== undefined) return offer.filtered;
    const filter: Filter = offer.standing === "default" ? rules.defaultFilter : rules.filter;
    this.way = filter.always ?? this.run(filter, offer, prefix);
    return this.way.accepted ? (offer.obstacle ?? this.way) : "policy";
  }

  private run(filter: Filter, offer: Offer, prefix: PrefixId): Way {
    if (filter !== this.filter || offer !== this.filtered) {
      filter.begin(this.octetsOf(offer), offer.source);
      this.filter = filter;
      this.filtered = offer;
    }
    const way: Way = filter.run(this.table.prefixes.load(prefix, this.key));
    this.isSettled = filter.isSettled;
    return way;
  }

  /** The eligible paths other than the best, in order of preference. */
  private othersTo(prefix: PrefixId): readonly PathId[] {
    const { table } = this;
    if (!this.hasOthers(prefix)) return [];
    const best: PathId = table.best(prefix);
    this.rankings ??= new Map();
    const others: PathId[] =
      this.rankings.get(prefix) ??
      table.ranked(prefix).filter((path: PathId): boolean => path !== best);
    this.rankings.set(prefix, others);
    return others;
  }

  /** The standing of the prefix in `key`. */
  private standing({ writer, splitter }: UpdateGroup): Standing {
    const { key } = this;
    if (this.aggregates.suppresses(key)) return "summary-only";
    const refusal: WithheldReason | undefined = writer.refuse(key.family, key.address, key.length);
    if (!refusal) return "plain";
    return splitter?.networksOf(key) ? "split" : refusal;
  }

  private offerOf(group: UpdateGroup, path: PathId, standing: Standing): Offer {
    const { paths } = this.table;
    return this.offer(group, paths.accepted(path), paths.source(path), standing);
  }

  private offer(group: UpdateGroup, set: SetId, source: Source, standing: Standing): Offer {
    const { family } = this.key;
    const sibling: Offer | undefined = this.slots[set % SLOTS];
    for (let known: Offer | undefined = sibling; known; known = known.sibling) {
      if (known.set !== set || known.source !== source) continue;
      if (known.standing === standing && known.family === family) return known;
    }
    const nextHop: NextHop = this.table.sets.nextHop(set);
    const offer: Offer = new Offer({ set, source, family, standing, nextHop, sibling });
    if (source !== this.lastOffer?.source) this.sources.add(source);
    if (nextHop !== this.lastOffer?.nextHop) this.nextHops.add(nextHop.address);
    offer.filtered = group.filter(set, source);
    if (standing === "summary-only") offer.filtered ??= standing;
    else offer.obstacle = this.obstacle(group, set, standing);
    this.slots[set % SLOTS] = offer;
    this.offers.push(offer);
    this.lastOffer = offer;
    return offer;
  }

  private obstacle(
    group: UpdateGroup,
    set: SetId,
    standing: Exclude<Standing, "summary-only">,
  ): Offer["obstacle"] {
    const { sets } = this.table;
    const isSplit: boolean = standing === "split" || standing === "network";
    // RFC 4271 §5.1.6.
    if (isSplit && sets.has(set, SetFlag.ATOMIC_AGGREGATE)) return "atomic-aggregate";
    const fits: boolean = standing === "plain" || standing === "default" || standing === "network";
    // RFC 9494 §4.3.
    if ((fits || isSplit) && !group.takesStale && sets.has(set, SetFlag.LLGR_STALE)) return "stale";
    return fits ? undefined : (standing as Offer["obstacle"]);
  }

  private defaultSet(family: Family): SetId {
    const nextHop: string = family === "ipv4" ? "0.0.0.0" : "::";
    // RFC 1397 gives a made-up default route the ORIGIN INCOMPLETE.
    this.defaultSets[family] ??= this.table.sets.intern(
      encodeAttributes({ origin: "incomplete", asPath: [], nextHop }),
    );
    return this.defaultSets[family];
  }
}
