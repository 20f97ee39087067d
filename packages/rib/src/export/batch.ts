import { type Family, OctetWriter, type WithheldReason } from "@polybgp/core";
import { concat, FAMILIES } from "@polybgp/core/toolkit";
import { Scratch } from "../policy/scratch.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { PrefixTable } from "../store/prefix-table.js";
import { BLOCK_SIZE, Mark } from "./marks.js";
import type { Bundle } from "./offer.js";
import { DEFERRED, outcomeOf } from "./outbox.js";
import { Party } from "./party.js";
import { Places } from "./places.js";
import type { Planner } from "./planner.js";
import type { Recipient } from "./recipient.js";
import type { UpdateGroup } from "./update-group.js";

/** A batch stops growing here, since 4,096 routes with large attributes would take megabytes. */
export const MAX_OCTETS: number = 1 << 18;
/** That is for each party, and this for them all. */
const MAX_TOTAL: number = MAX_OCTETS * 4;
/** Each party has a bit in a small integer. */
const MAX_PARTIES = 30;
/** A party's announcements take at most this many writes. */
const MAX_WRITES = 4;

/** UPDATEs that lie side by side and go to the same parties. */
interface Stretch {
  readonly audience: number;
  readonly start: number;
  end: number;
}

/** The same announcements in few writes. The longest pieces stay as they are, and need no copy. */
function fewer(pieces: Uint8Array[]): Uint8Array[] {
  if (pieces.length <= MAX_WRITES) return pieces;
  pieces.sort((a: Uint8Array, b: Uint8Array): number => b.length - a.length);
  const shortest: Uint8Array[] = pieces.splice(MAX_WRITES - 1);
  return [...pieces, concat(...shortest)];
}

/**
 * The UPDATEs for one block of prefixes. Each is built once for all the peers of a group that are
 * to get it, whatever else their policies reject.
 */
export class Batch {
  /** Whether some prefixes were left for another batch. */
  isPartial = false;
  private readonly table: PrefixTable;
  private readonly planner: Planner;
  private readonly places: Places = new Places();
  private readonly pool: Party[] = [];
  private readonly key: PrefixKey = new PrefixKey();
  private readonly out: OctetWriter = new OctetWriter(1 << 16);
  private readonly nlri: Scratch = new Scratch();
  private readonly listed: Int32Array = new Int32Array(BLOCK_SIZE);
  private parties: Party[] = [];
  private bundles: Bundle[] = [];
  private flag: number = Mark.OWED;

  constructor(table: PrefixTable, planner: Planner) {
    this.table = table;
    this.planner = planner;
  }

  /** Starts with the prefixes of a block for which a peer's marks have `flag`. */
  begin(leader: Recipient, block: number, flag: number): void {
    this.isPartial = false;
    this.flag = flag;
    this.places.fill(this.planner, leader, block, flag);
    this.join(leader);
  }

  /** Adds a peer of the same group, for those prefixes that it is owed too. False if it is not. */
  join(recipient: Recipient): boolean {
    const { parties, pool } = this;
    for (const party of parties) if (party.admit(recipient)) return true;
    if (parties.length === MAX_PARTIES) return false;
    pool[parties.length] ??= new Party(parties.length, this.places, this.planner);
    const party: Party = pool[parties.length];
    if (!party.found(recipient, this.flag, this.bundles)) return false;
    parties.push(party);
    return true;
  }

  /** Builds the UPDATEs, writes each peer's share, and records the outcomes. */
  send(group: UpdateGroup): void {
    const { block, prefixes, size } = this.places;
    const stretches: Stretch[] = this.encode(group);
    const announcements: Uint8Array = this.out.take();
    for (const party of this.parties) {
      const writes: Uint8Array[] = fewer(this.shareOf(party, stretches, announcements));
      // Withdrawals go first, so that a lost route is reported before its replacement.
      if (party.seen & Mark.ADVERTISED) {
        for (const family of FAMILIES) this.withdraw(group, party, family);
        if (this.out.length > 0) writes.unshift(this.out.take());
      }
      for (const recipient of party.members) {
        recipient.outbox.settleAll(block, prefixes, party.outcomes, size);
        for (const octets of writes) recipient.write(octets, this.flag);
      }
      party.disband();
    }
    this.parties = [];
    this.bundles = [];
  }

  /** Bundles with the same audience lie together, so that a peer's share needs no copy. */
  private encode(group: UpdateGroup): Stretch[] {
    const { bundles, parties, out } = this;
    if (parties.length > 1) bundles.sort((a: Bundle, b: Bundle): number => a.audience - b.audience);
    const stretches: Stretch[] = [];
    let last: Stretch | undefined;
    let most = 0;
    for (const bundle of bundles) {
      if (bundle.audience !== last?.audience) {
        most = Math.min(out.length + this.roomAfter(last, bundle.audience), MAX_TOTAL);
        last = { audience: bundle.audience, start: out.length, end: out.length };
        stretches.push(last);
      }
      const count: number = this.places.list(bundle, this.listed);
      this.isPartial ||= out.length > most;
      if (this.isPartial) this.conclude(bundle, 0, count, DEFERRED);
      else this.announce(group, bundle, count);
      last.end = out.length;
    }
    return stretches;
  }

  /** Counts a finished stretch, and gives the room that all the parties of the next have left. */
  private roomAfter(last: Stretch | undefined, audience: number): number {
    let fullest = 0;
    for (const party of this.parties) {
      if (last && last.audience & party.bit) party.octetCount += last.end - last.start;
      if (audience & party.bit) fullest = Math.max(fullest, party.octetCount);
    }
    return MAX_OCTETS - fullest;
  }

  private shareOf({ bit }: Party, stretches: readonly Stretch[], octets: Uint8Array): Uint8Array[] {
    const share: Uint8Array[] = [];
    let [from, to] = [0, 0];
    for (const { audience, start, end } of stretches) {
      if (!(audience & bit)) continue;
      if (start > to && to > from) share.push(octets.subarray(from, to));
      if (start > to) from = start;
      to = end;
    }
    if (to > from) share.push(to - from === octets.length ? octets : octets.subarray(from, to));
    return share;
  }

  private announce(group: UpdateGroup, bundle: Bundle, count: number): void {
    const { out } = this;
    const { offer, edit } = bundle;
    const attributes: Uint8Array | WithheldReason = this.planner.attributesOf(group, offer, edit);
    if (typeof attributes === "string") {
      this.conclude(bundle, 0, count, outcomeOf(attributes));
      return;
    }
    const { writer } = group;
    let reason: WithheldReason | undefined = writer.announce(
      out,
      offer.family,
      attributes,
      this.nlriOf(0, count),
    );
    if (!reason) return;
    if (reason !== "too-large" || count === 1) {
      this.conclude(bundle, 0, count, outcomeOf(reason));
      return;
    }
    // Shorter prefixes take fewer octets, and may fit where the others do not.
    for (let at = 0; at < count; at++) {
      reason = writer.announce(out, offer.family, attributes, this.nlriOf(at, at + 1));
      if (reason) this.conclude(bundle, at, at + 1, outcomeOf(reason));
    }
  }

  private nlriOf(from: number, to: number): Uint8Array {
    const { nlri, places, listed, key } = this;
    const out: OctetWriter = nlri.reset();
    for (let at: number = from; at < to; at++) {
      this.table.load(places.prefix(listed[at]), key).write(out);
    }
    return nlri.view();
  }

  /** Records that some of the listed places of a bundle are not sent after all. */
  private conclude({ audience }: Bundle, from: number, to: number, outcome: number): void {
    const isTooLarge: boolean = outcome === outcomeOf("too-large");
    for (const { bit, outcomes, members } of this.parties) {
      for (let at: number = from; audience & bit && at < to; at++) {
        const place: number = this.listed[at];
        outcomes[place] = outcome;
        if (isTooLarge) for (const each of members) each.reportTooLarge(this.places.prefix(place));
      }
    }
  }

  private withdraw({ writer }: UpdateGroup, { marks, outcomes }: Party, family: Family): void {
    const { nlri, key, places } = this;
    nlri.reset();
    for (let place = 0; place < places.size; place++) {
      const wasSent: boolean = (marks[place] & Mark.OUTCOME) === Mark.ADVERTISED;
      if (!wasSent || outcomes[place] === DEFERRED) continue;
      const isSent: boolean = (outcomes[place] & Mark.OUTCOME) === Mark.ADVERTISED;
      if (isSent && !(marks[place] & Mark.LOST)) continue;
      if (this.table.load(places.prefix(place), key).family === family) key.write(nlri.out);
    }
    if (nlri.out.length > 0) writer.withdraw(this.out, family, nlri.view());
  }
}
