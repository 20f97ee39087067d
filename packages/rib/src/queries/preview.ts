import { sameOctets } from "@polybgp/core/toolkit";
import type { Recipient } from "../export/recipient.js";
import type { RibParts } from "../parts.js";
import { NONE, type PathId, type PrefixId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import { PrefixFlag } from "../store/prefix-table.js";
import type { Admission } from "../table/admission.js";
import type { Importer } from "../table/importer.js";
import { isAccepted, Rejected, type Verdict } from "../table/paths.js";
import type { Source } from "../table/sources.js";
import type { PeerPolicy } from "../types.js";
import type { PeerPreview, RouteDifference } from "./types.js";

/** About how many routes are judged or planned between two chances to pause. */
const WORK_PER_BREATH = 512;

class Difference implements RouteDifference {
  gained = 0;
  lost = 0;
  changed = 0;

  note(had: boolean, has: boolean, isSame: boolean): void {
    if (had && has && !isSame) this.changed++;
    else if (had !== has) this[has ? "gained" : "lost"]++;
  }

  /** Counts for the paths to one prefix, of which a peer with ADD-PATH is sent several. */
  compare(before: readonly Uint8Array[], after: readonly Uint8Array[]): void {
    const staying: number = Math.min(before.length, after.length);
    const same: number = after.filter((now: Uint8Array): boolean =>
      before.some((old: Uint8Array): boolean => sameOctets(old, now)),
    ).length;
    this.gained += after.length - staying;
    this.lost += before.length - staying;
    this.changed += Math.max(0, staying - same);
  }
}

/** One peer under the other policies. */
interface Case {
  readonly name: string;
  readonly isRemoved: boolean;
  /** Missing if its import is unchanged. */
  readonly admission: Admission | undefined;
  readonly recipient: Recipient | undefined;
  /** Missing if its export is unchanged. */
  readonly twin: Recipient | undefined;
  readonly import: Difference;
  readonly export: Difference;
}

/**
 * What other policies would do. For one prefix at a time the table is given their verdicts, export
 * is asked what it would send, and all is put back.
 */
export class Preview {
  private readonly parts: RibParts;
  private readonly cases: Map<Source, Case> = new Map();
  private readonly key: PrefixKey = new PrefixKey();
  private work = 0;

  /** Throws a `ValueError`. */
  constructor(parts: RibParts, policies: ReadonlyMap<string, PeerPolicy | undefined>) {
    this.parts = parts;
    for (const [source, importer] of parts.importers) {
      this.cases.set(source, this.caseOf(importer, policies));
    }
  }

  *run(): Generator<undefined, PeerPreview[]> {
    const { prefixes } = this.parts.table;
    const cases: Case[] = [...this.cases.values()];
    const receivers: Case[] = cases.filter(({ recipient }: Case): boolean => !!recipient);
    const altered: Case[] = receivers.filter(
      (each: Case): boolean => each.isRemoved || !!each.twin,
    );
    const isNeeded: boolean = cases.some((each: Case): boolean =>
      Boolean(each.isRemoved || each.admission || each.twin),
    );
    for (let prefix = 1 as PrefixId; isNeeded && prefix < prefixes.end; prefix++) {
      if (prefixes.firstPath(prefix) !== NONE) {
        const verdicts: Map<PathId, Verdict> = this.verdictsFor(prefix);
        this.compareExports(prefix, verdicts, verdicts.size > 0 ? receivers : altered);
      }
      if (++this.work < WORK_PER_BREATH) continue;
      this.work = 0;
      yield undefined;
    }
    return cases.map(
      (each: Case): PeerPreview => ({
        peer: each.name,
        import: { ...each.import },
        export: { ...each.export },
      }),
    );
  }

  private caseOf(importer: Importer, policies: ReadonlyMap<string, PeerPolicy | undefined>): Case {
    const { name } = importer.source;
    const policy: PeerPolicy | undefined = policies.get(name);
    const recipient: Recipient | undefined = this.parts.recipients.get(name);
    const admission: Admission | undefined = policy && importer.compile(policy, (): void => {});
    return {
      name,
      isRemoved: !policy && policies.has(name),
      admission: admission?.key === importer.admission.key ? undefined : admission,
      recipient,
      twin: policy && recipient && this.parts.dissemination.supposed(recipient, policy),
      import: new Difference(),
      export: new Difference(),
    };
  }

  /** The verdicts that would differ. Their sets are referenced. */
  private verdictsFor(prefix: PrefixId): Map<PathId, Verdict> {
    const { table } = this.parts;
    const { paths, sets } = table;
    const verdicts: Map<PathId, Verdict> = new Map();
    for (const path of table.pathsTo(prefix)) {
      const each: Case | undefined = this.cases.get(paths.source(path));
      const now: Verdict = paths.verdict(path);
      if (!each || !(each.admission || each.isRemoved) || now === Rejected.DAMPED) continue;
      const { family } = table.prefixes.load(prefix, this.key);
      each.admission?.begin(family, paths.receivedOctets(path), paths.isLongLived(path));
      const then: Verdict = each.admission?.judge(this.key).verdict ?? Rejected.POLICY;
      each.import.note(isAccepted(now), isAccepted(then), now === then);
      if (now !== then) verdicts.set(path, then);
      if (now !== then && isAccepted(then)) sets.retain(then);
      each.admission?.end();
      this.work++;
    }
    return verdicts;
  }

  private compareExports(prefix: PrefixId, verdicts: Map<PathId, Verdict>, cases: Case[]): void {
    const { table, peerView } = this.parts;
    const sent = (recipient: Recipient | undefined): Uint8Array[] =>
      recipient ? peerView.outgoingPaths(recipient, prefix) : [];
    const before: Uint8Array[][] = cases.map(({ recipient }: Case): Uint8Array[] =>
      sent(recipient),
    );
    const best: PathId = table.best(prefix);
    this.swap(verdicts);
    this.crown(prefix, verdicts.size > 0 ? table.select(prefix) : best);
    try {
      for (const [at, each] of cases.entries()) {
        each.export.compare(before[at], each.isRemoved ? [] : sent(each.twin ?? each.recipient));
      }
    } finally {
      this.swap(verdicts);
      this.crown(prefix, best);
      for (const verdict of verdicts.values()) if (isAccepted(verdict)) table.sets.release(verdict);
    }
    this.work += 2 * cases.length;
  }

  /** Exchanges the table's verdicts with these. */
  private swap(verdicts: Map<PathId, Verdict>): void {
    for (const [path, verdict] of verdicts) {
      verdicts.set(path, this.parts.table.paths.suppose(path, verdict));
    }
  }

  private crown(prefix: PrefixId, best: PathId): void {
    const { chains, prefixes } = this.parts.table;
    if (best !== NONE) chains.moveToFront(prefix, best);
    prefixes.flag(prefix, PrefixFlag.HAS_BEST, best !== NONE);
  }
}
