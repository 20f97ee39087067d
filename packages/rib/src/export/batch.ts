import { type Family, OctetWriter, type WithheldReason } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import { PrefixKey } from "../store/prefix-key.js";
import type { PrefixTable } from "../store/prefix-table.js";
import { BLOCK_SIZE, Mark, outcomeOf } from "./outbox.js";
import type { Bundle, Plan, Planner } from "./planner.js";
import type { Recipient } from "./recipient.js";

const END: number = -1;
/** A batch stops growing here, since 4,096 routes with large attributes would take megabytes. */
const MAX_OCTETS: number = 1 << 18;
/** In place of an outcome: left for the next batch. */
const DEFERRED: number = 0xff;

/** The UPDATEs for what one block owes a peer, built once for all peers that are owed the same. */
export class Batch {
  private readonly table: PrefixTable;
  private readonly planner: Planner;
  private readonly key: PrefixKey = new PrefixKey();
  private readonly out: OctetWriter = new OctetWriter(1 << 16);
  private readonly nlri: OctetWriter = new OctetWriter(1 << 12);
  private block = 0;
  private size = 0;
  // By place in the batch: the prefix, its mark, its outcome, and the next place of its bundle.
  private readonly prefixes: Int32Array = new Int32Array(BLOCK_SIZE);
  private readonly marks: Uint8Array = new Uint8Array(BLOCK_SIZE);
  private readonly outcomes: Uint8Array = new Uint8Array(BLOCK_SIZE);
  private readonly next: Int32Array = new Int32Array(BLOCK_SIZE);
  /** Whether some prefixes were left for another batch. */
  isPartial = false;

  constructor(table: PrefixTable, planner: Planner) {
    this.table = table;
    this.planner = planner;
  }

  /** Builds the UPDATEs for the prefixes of a block whose marks have `flag`. */
  build(recipient: Recipient, block: number, flag: number): Uint8Array {
    const { planner, prefixes, marks, outcomes } = this;
    this.block = block;
    this.size = recipient.outbox.collect(block, flag, prefixes);
    this.isPartial = false;
    planner.begin();
    let seen = 0;
    for (let place = 0; place < this.size; place++) {
      marks[place] = recipient.outbox.mark(prefixes[place]);
      seen |= marks[place];
      const plan: Plan = planner.plan(recipient, prefixes[place]);
      if (typeof plan === "string") outcomes[place] = outcomeOf(plan);
      else this.append(plan, place);
    }
    for (const bundle of planner.bundles) this.announce(recipient, bundle);
    const announcements: Uint8Array = this.out.take();
    if (!(seen & Mark.ADVERTISED)) return announcements;
    // Withdrawals go first, so that a lost route is reported before its replacement.
    for (const family of FAMILIES) this.withdraw(recipient, family);
    return this.out.length === 0 ? announcements : this.out.octets(announcements).take();
  }

  /** Whether the batch holds nothing that depends on which peer of the group this is. */
  isImpersonalFor(recipient: Recipient): boolean {
    const { sources, keptNextHops } = this.planner;
    return !sources.has(recipient.source) && !keptNextHops.has(recipient.source.address);
  }

  /** Whether another peer of the group is owed exactly this batch. */
  suits(recipient: Recipient): boolean {
    const { outbox } = recipient;
    if (outbox.owedIn(this.block) < this.size || !this.isImpersonalFor(recipient)) return false;
    for (let place = 0; place < this.size; place++) {
      if (outbox.mark(this.prefixes[place]) !== this.marks[place]) return false;
    }
    return true;
  }

  /** Records the outcomes in a peer's outbox. */
  settle(recipient: Recipient): void {
    const tooLarge: number = outcomeOf("too-large");
    for (let place = 0; place < this.size; place++) {
      const outcome: number = this.outcomes[place];
      if (outcome === tooLarge) recipient.reportTooLarge(this.prefixes[place]);
      if (outcome !== DEFERRED) recipient.outbox.settle(this.prefixes[place], outcome);
    }
  }

  private append(bundle: Bundle, place: number): void {
    if (bundle.last === END) bundle.first = place;
    else this.next[bundle.last] = place;
    bundle.last = place;
    this.next[place] = END;
  }

  private announce(recipient: Recipient, bundle: Bundle): void {
    if (this.out.length > MAX_OCTETS) {
      this.isPartial = true;
      this.conclude(bundle, DEFERRED);
      return;
    }
    const attributes: Uint8Array | WithheldReason = this.planner.attributesOf(recipient, bundle);
    if (typeof attributes === "string") {
      this.conclude(bundle, outcomeOf(attributes));
      return;
    }
    const { out, nlri, next } = this;
    const { writer } = recipient.group;
    nlri.reset();
    for (let place: number = bundle.first; place !== END; place = next[place]) this.list(place);
    let reason: string | undefined = writer.announce(out, bundle.family, attributes, nlri.view());
    this.conclude(bundle, reason ? outcomeOf(reason) : Mark.ADVERTISED);
    if (reason !== "too-large" || bundle.first === bundle.last) return;
    // Shorter prefixes take fewer octets, and may fit where the others do not.
    for (let place: number = bundle.first; place !== END; place = next[place]) {
      nlri.reset();
      this.list(place);
      reason = writer.announce(out, bundle.family, attributes, nlri.view());
      if (!reason) this.outcomes[place] = Mark.ADVERTISED;
    }
  }

  private conclude(bundle: Bundle, outcome: number): void {
    for (let place: number = bundle.first; place !== END; place = this.next[place]) {
      this.outcomes[place] = outcome;
    }
  }

  private list(place: number): void {
    this.table.load(this.prefixes[place], this.key).write(this.nlri);
  }

  private withdraw({ group }: Recipient, family: Family): void {
    const { nlri, key, marks, outcomes } = this;
    nlri.reset();
    for (let place = 0; place < this.size; place++) {
      if ((marks[place] & Mark.OUTCOME) !== Mark.ADVERTISED || outcomes[place] === DEFERRED)
        continue;
      if (outcomes[place] === Mark.ADVERTISED && !(marks[place] & Mark.LOST)) continue;
      if (this.table.load(this.prefixes[place], key).family === family) key.write(nlri);
    }
    if (nlri.length > 0) group.writer.withdraw(this.out, family, nlri.view());
  }
}
