import { type Family, OctetWriter, type WithheldReason } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import type { Edit } from "../policy/edit.js";
import type { PrefixId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { PrefixTable } from "../store/prefix-table.js";
import { MAX_OCTETS } from "./batch.js";
import { BLOCK_SIZE, Mark } from "./marks.js";
import type { Offer } from "./offer.js";
import { outcomeOf } from "./outbox.js";
import type { Choice, Planner } from "./planner.js";
import type { Recipient } from "./recipient.js";
import { type SentPath, type SentPaths, stampOf } from "./sent-paths.js";

/** A batch takes no further prefix once it has looked at this many paths. */
const MAX_PATHS = 2048;

/** What the peer held of a prefix, and what it is to hold. */
interface Revision {
  readonly prefix: PrefixId;
  readonly before: readonly SentPath[];
  after: SentPath[];
  /** The outcome if no path is sent. */
  outcome: number;
}

/** Paths that go out with the same attributes, each with the revision that it belongs to. */
interface Announcement {
  readonly edit: Edit | undefined;
  readonly revisions: Revision[];
  readonly identifiers: number[];
}

/** Removes the first path that passes a test from a list, and gives it. */
function takeFrom(paths: SentPath[], test: (path: SentPath) => boolean): SentPath | undefined {
  const at: number = paths.findIndex(test);
  return at < 0 ? undefined : paths.splice(at, 1)[0];
}

/** The UPDATEs for a peer that takes several paths to a prefix (RFC 7911). Only changes are sent. */
export class PathBatch {
  private readonly table: PrefixTable;
  private readonly planner: Planner;
  private readonly key: PrefixKey = new PrefixKey();
  private readonly out: OctetWriter = new OctetWriter();
  private readonly nlri: OctetWriter = new OctetWriter();
  private readonly prefixes: Int32Array = new Int32Array(BLOCK_SIZE);
  private announcements: Map<Offer, Announcement[]> = new Map();
  private octetCount = 0;

  constructor(table: PrefixTable, planner: Planner) {
    this.table = table;
    this.planner = planner;
  }

  /** Sends the prefixes of a block whose marks have `flag`. False if some are left. */
  send(recipient: Recipient, sent: SentPaths, block: number, flag: number): boolean {
    const { outbox } = recipient;
    const size: number = outbox.collect(block, flag, this.prefixes);
    const revisions: Revision[] = [];
    this.planner.begin();
    this.octetCount = 0;
    for (let seen = 0; revisions.length < size && seen < MAX_PATHS; ) {
      const prefix = this.prefixes[revisions.length] as PrefixId;
      const choices: Choice[] = this.planner.choose(recipient, prefix);
      revisions.push(this.revise(recipient, prefix, sent.to(prefix), choices));
      seen = this.octetCount > MAX_OCTETS ? MAX_PATHS : seen + Math.max(1, choices.length);
    }
    for (const [offer, list] of this.announcements) {
      for (const announcement of list) this.announce(recipient, offer, announcement);
    }
    this.announcements = new Map();
    // Withdrawals go last, so that the peer is never without a path while another is coming.
    for (const family of FAMILIES) this.withdraw(recipient, family, revisions);
    for (const { prefix, after, outcome } of revisions) {
      sent.replace(prefix, after);
      outbox.settle(prefix, after.length > 0 ? Mark.ADVERTISED : outcome);
    }
    if (this.out.length > 0) recipient.write(this.out.take(), flag);
    return revisions.length === size;
  }

  /** An unchanged path keeps its identifier. A new one takes that of a path which it replaces. */
  private revise(
    recipient: Recipient,
    prefix: PrefixId,
    before: readonly SentPath[],
    choices: readonly Choice[],
  ): Revision {
    const revision: Revision = { prefix, before, after: [], outcome: Mark.NOTHING };
    const resends: boolean = (recipient.outbox.mark(prefix) & Mark.RESEND) !== 0;
    const spare: SentPath[] = [...before];
    const fresh: [Offer, Edit | undefined][] = [];
    for (const { offer, plan, way } of choices) {
      recipient.reportFailure(way);
      if (typeof plan === "string") {
        revision.outcome ||= outcomeOf(plan);
        continue;
      }
      const stamp: number = stampOf(offer.source);
      const same: SentPath | undefined = takeFrom(
        spare,
        ({ set, source }: SentPath): boolean => set === offer.set && source === stamp,
      );
      if (!same) fresh.push([offer, plan.edit]);
      else if (resends) this.enlist(revision, offer, plan.edit, same.identifier);
      else revision.after.push(same);
    }
    const used: Set<number> = new Set(before.map(({ identifier }: SentPath) => identifier));
    let unused = 0;
    for (const [offer, edit] of fresh) {
      const stamp: number = stampOf(offer.source);
      const old: SentPath | undefined =
        takeFrom(spare, ({ source }: SentPath): boolean => source === stamp) ?? spare.pop();
      if (!old) for (unused++; used.has(unused); ) unused++;
      this.enlist(revision, offer, edit, old?.identifier ?? unused);
    }
    return revision;
  }

  private enlist(
    revision: Revision,
    offer: Offer,
    edit: Edit | undefined,
    identifier: number,
  ): void {
    revision.after.push({ identifier, set: offer.set, source: stampOf(offer.source) });
    const list: Announcement[] = this.announcements.get(offer) ?? [];
    let found: Announcement | undefined = list.find((each: Announcement) => each.edit === edit);
    if (!found) {
      found = { edit, revisions: [], identifiers: [] };
      this.announcements.set(offer, [...list, found]);
      this.octetCount += this.planner.octetsOf(offer).length;
    }
    found.revisions.push(revision);
    found.identifiers.push(identifier);
  }

  private announce(recipient: Recipient, offer: Offer, announcement: Announcement): void {
    const { group } = recipient.rules;
    const { edit, revisions, identifiers } = announcement;
    const attributes: Uint8Array | WithheldReason = this.planner.attributesOf(group, offer, edit);
    const write = (from: number, to: number): WithheldReason | undefined => {
      if (typeof attributes === "string") return attributes;
      this.nlri.reset();
      for (let at: number = from; at < to; at++) this.list(revisions[at].prefix);
      const ids: number[] = identifiers.slice(from, to);
      return group.writer.announce(this.out, offer.family, attributes, this.nlri.view(), ids);
    };
    if (!write(0, revisions.length)) return;
    // Shorter prefixes take fewer octets, and may fit where the others do not.
    for (const [at, revision] of revisions.entries()) {
      const reason: WithheldReason | undefined = write(at, at + 1);
      if (!reason) continue;
      takeFrom(revision.after, (path: SentPath): boolean => path.identifier === identifiers[at]);
      revision.outcome = outcomeOf(reason);
      if (reason === "too-large") recipient.reportTooLarge(revision.prefix);
    }
  }

  private withdraw({ rules }: Recipient, family: Family, revisions: readonly Revision[]): void {
    const identifiers: number[] = [];
    this.nlri.reset();
    for (const { prefix, before, after } of revisions) {
      if (before.length === 0 || this.table.family(prefix) !== family) continue;
      const kept: Set<number> = new Set(after.map(({ identifier }: SentPath) => identifier));
      for (const { identifier } of before) {
        if (kept.has(identifier)) continue;
        this.list(prefix);
        identifiers.push(identifier);
      }
    }
    if (identifiers.length === 0) return;
    rules.group.writer.withdraw(this.out, family, this.nlri.view(), identifiers);
  }

  private list(prefix: PrefixId): void {
    this.table.load(prefix, this.key).write(this.nlri);
  }
}
