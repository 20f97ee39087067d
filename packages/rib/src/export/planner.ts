import { encodeAttributes, type Family, ValueError, type WithheldReason } from "@polybgp/core";
import type { Aggregates } from "../aggregation/aggregates.js";
import { Draft } from "../policy/policy.js";
import { SetFlag } from "../store/attribute-sets.js";
import { PrefixKey } from "../store/prefix-key.js";
import { NONE } from "../store/records.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import type { FilteredReason } from "../types.js";
import type { Recipient } from "./recipient.js";

/** The prefixes that go out with the same attributes. */
export interface Bundle {
  readonly family: Family;
  readonly source: Source;
  readonly draft: Draft;
  /** Another bundle that policy made of the same set. */
  readonly sibling: Bundle | undefined;
  /** The ends of its chain of places in the batch. */
  first: number;
  last: number;
}

/** What is to be done with a prefix: send it in a bundle, or not, and why. */
export type Plan = Bundle | WithheldReason | FilteredReason | "split" | "no-route";

/** What holds for every prefix of one source with one attribute set. */
interface Offer {
  readonly source: Source;
  readonly draft: Draft;
  /** The offer of the same set from another source. */
  readonly sibling: Offer | undefined;
  bundle: Bundle | undefined;
}

/** Phase 3 of the decision process: what one peer is to be told. Sending and explaining share it. */
export class Planner {
  /** The bundles and the sources that were met since `begin`. */
  bundles: Bundle[] = [];
  sources: Set<Source> = new Set();
  /** The next hops that were passed on: a peer is never told to send packets to itself. */
  keptNextHops: Set<string> = new Set();
  /** The prefix whose route served the last plan: the one asked for, or a supernet of it. */
  supplier: number = NONE;
  private readonly table: RouteTable;
  private readonly aggregates: Aggregates;
  private readonly local: Source;
  private readonly key: PrefixKey = new PrefixKey();
  private offers: Map<number, Offer> = new Map();
  private lastOffer: Offer | undefined;
  private lastSource: Source | undefined;
  private readonly defaultSets: Partial<Record<Family, number>> = {};

  constructor(table: RouteTable, aggregates: Aggregates, local: Source) {
    this.table = table;
    this.aggregates = aggregates;
    this.local = local;
  }

  /** Forgets what was worked out, as is needed for another peer or after any change. */
  begin(): void {
    // Not `clear`: in V8 a cleared table keeps its successors alive until a full collection.
    this.bundles = [];
    this.sources = new Set();
    this.keptNextHops = new Set();
    this.offers = new Map();
    this.lastOffer = undefined;
    this.lastSource = undefined;
  }

  plan(recipient: Recipient, prefix: number): Plan {
    const { table, key } = this;
    const { group } = recipient;
    table.prefixes.load(prefix, key);
    this.supplier = prefix;
    if (recipient.getsDefaultRoute(key)) return this.defaultBundle(key.family);
    const best: number = table.best(prefix);
    if (best !== NONE) return this.planRoute(recipient, best, false);
    this.supplier = group.splitter?.supplierOf(key) ?? NONE;
    if (this.supplier === NONE) return "no-route";
    table.prefixes.load(this.supplier, key);
    const plan: Plan = this.planRoute(recipient, table.best(this.supplier), true);
    // Whatever keeps a supernet back is counted once, against the supernet.
    return typeof plan === "string" ? "no-route" : plan;
  }

  /** The plan for a route whose prefix a peer's version can never say. Nothing for any other. */
  refusal(recipient: Recipient, prefix: number, path: number): Exclude<Plan, Bundle> | undefined {
    const { prefixes, paths } = this.table;
    const { family, address, length } = prefixes.load(prefix, this.key);
    const reason: WithheldReason | undefined = recipient.group.writer.refuse(
      family,
      address,
      length,
    );
    return reason && (this.filter(recipient, paths.verdict(path), paths.source(path)) ?? reason);
  }

  /** The attributes that a bundle goes out with, valid until the next call. */
  attributesOf(recipient: Recipient, { draft, source }: Bundle): Uint8Array | WithheldReason {
    const { rewriter } = recipient.group;
    const keeps: boolean = !draft.hasChosenNextHop && rewriter.keepsNextHop(draft.set, source);
    if (keeps) {
      const { address } = this.table.sets.nextHop(draft.set);
      this.keptNextHops.add(address);
      if (recipient.isAt(address)) return "next-hop";
    }
    try {
      return rewriter.rewrite(draft, source, keeps) ?? "next-hop";
    } catch (error: unknown) {
      if (error instanceof ValueError) return "too-large";
      throw error;
    }
  }

  /** Plans the route to the prefix in `key`, or one network of it. */
  private planRoute(recipient: Recipient, path: number, asNetwork: boolean): Plan {
    const { table, key } = this;
    const { group } = recipient;
    const set: number = table.paths.verdict(path);
    const source: Source = table.paths.source(path);
    if (source !== this.lastSource) this.sources.add(source);
    this.lastSource = source;
    const filtered: FilteredReason | undefined = this.filter(recipient, set, source);
    if (filtered) return filtered;
    const { family, address, length } = key;
    const refusal: WithheldReason | undefined = group.writer.refuse(family, address, length);
    if (refusal && group.refusesOutright) return refusal;
    const offer: Offer = this.offer(set, source);
    let draft: Draft | undefined;
    try {
      draft = group.policy.run(offer.draft, key);
    } catch (error: unknown) {
      if (error instanceof ValueError) return "too-large";
      throw error;
    }
    if (!draft) return "policy";
    if (refusal) {
      if (!group.splitter?.networksOf(key)) return refusal;
      // RFC 4271 §5.1.6.
      if (table.sets.has(set, SetFlag.ATOMIC_AGGREGATE)) return "atomic-aggregate";
      if (!asNetwork) return "split";
    }
    let bundle: Bundle | undefined = offer.bundle;
    while (bundle && bundle.draft !== draft) bundle = bundle.sibling;
    if (bundle) return bundle;
    offer.bundle = this.bundle(family, offer.source, draft, offer.bundle);
    return offer.bundle;
  }

  /** Why the route to the prefix in `key` is not for a peer, before any policy. */
  private filter(recipient: Recipient, set: number, source: Source): FilteredReason | undefined {
    if (source === recipient.source) return "source";
    const filtered: FilteredReason | undefined = recipient.group.filter(set, source);
    return filtered ?? (this.aggregates.suppresses(this.key) ? "summary-only" : undefined);
  }

  private offer(set: number, source: Source): Offer {
    // Neighbouring ids mostly came in one UPDATE.
    if (this.lastOffer?.draft.set === set && this.lastOffer.source === source)
      return this.lastOffer;
    const sibling: Offer | undefined = this.offers.get(set);
    let offer: Offer | undefined = sibling;
    while (offer && offer.source !== source) offer = offer.sibling;
    if (!offer) {
      const draft: Draft = new Draft(this.table.sets, set);
      offer = { source, draft, sibling, bundle: undefined };
      this.offers.set(set, offer);
    }
    this.lastOffer = offer;
    return offer;
  }

  private bundle(family: Family, source: Source, draft: Draft, sibling?: Bundle): Bundle {
    const bundle: Bundle = { family, source, draft, sibling, first: -1, last: -1 };
    this.bundles.push(bundle);
    return bundle;
  }

  private defaultBundle(family: Family): Bundle {
    const { sets } = this.table;
    const nextHop: string = family === "ipv4" ? "0.0.0.0" : "::";
    // RFC 1397 gives a made-up default route the ORIGIN INCOMPLETE.
    this.defaultSets[family] ??= sets.intern(
      encodeAttributes({ origin: "incomplete", asPath: [], nextHop }),
    );
    return this.bundle(family, this.local, new Draft(sets, this.defaultSets[family]));
  }
}
