import type { RouteChange } from "@polybgp/core";
import { nlriSize, sameOctets } from "@polybgp/core/toolkit";
import { SetFlag } from "../store/attribute-sets.js";
import { NONE, type PathId, type PrefixId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { ImportSettings, PeerSession, RibTaps, RibWarning } from "../types.js";
import { Admission, type Ruling } from "./admission.js";
import { Contest } from "./contest.js";
import { type Damper, MAX_FLAPS, Penalty } from "./damping.js";
import type { Warn } from "./import-checks.js";
import { marksOf } from "./import-edits.js";
import { isAccepted, Rejected, type Verdict } from "./paths.js";
import type { RouteTable } from "./route-table.js";
import { Runs } from "./runs.js";
import type { Source } from "./sources.js";

/** The most paths to one prefix from one peer, since each change of a prefix walks all its paths. */
const MAX_PATHS = 256;

/** Who hears of what import does. */
export interface Listeners {
  readonly onWarning: ((warning: RibWarning) => void) | undefined;
  taps: RibTaps;
}

/** RFC 4271 §6.3: a multicast or link-local prefix is no unicast route. */
export function isUnicast({ family, address }: PrefixKey): boolean {
  if (family === "ipv4") return address >>> 24 < 224;
  return address >>> 24 !== 0xff && address >>> 22 !== 0xfe80 >>> 6;
}

/** Takes one source's routes into the table, and judges them again when asked to. */
export class Importer {
  readonly source: Source;
  admission: Admission;
  damper: Damper | undefined;
  private readonly table: RouteTable;
  private readonly listeners: Listeners;
  private readonly key: PrefixKey = new PrefixKey();
  private readonly contest: Contest = new Contest();
  private readonly accepted: Runs;
  private session: PeerSession | undefined;

  /** Throws a `ValueError`. */
  constructor(table: RouteTable, source: Source, settings: ImportSettings, listeners: Listeners) {
    this.table = table;
    this.source = source;
    this.listeners = listeners;
    this.admission = this.compile(settings);
    this.accepted = new Runs(table.sets, (change: RouteChange): void =>
      listeners.taps.accepted?.(source.name, change),
    );
  }

  /** What other settings would do. Throws a `ValueError`. */
  compile(settings: ImportSettings, warn: Warn = this.warn): Admission {
    const admission: Admission = new Admission(this.table, this.source, settings, warn);
    if (this.session) admission.checks.judgeNextHopsBy(this.session);
    return admission;
  }

  follow(session: PeerSession): void {
    this.session = session;
    this.admission.checks.judgeNextHopsBy(session);
  }

  apply(change: RouteChange): void {
    if (change.pathIds) {
      this.source.hasPathIds = true;
      this.source[change.family].hasPathIds = true;
    }
    if (change.attributes) this.announce(change, change.attributes);
    else this.withdraw(change);
  }

  /** Runs the paths to a prefix through the checks and the policy again. */
  readonly review = (prefix: PrefixId): void => {
    const { table, source } = this;
    if (!source.prefixes.has(prefix)) return;
    for (const path of table.chains.allFrom(prefix, source)) {
      if (!table.paths.isGone(path)) this.rejudge(prefix, path);
    }
  };

  private get isTapped(): boolean {
    return this.listeners.taps.accepted !== undefined && this.session !== undefined;
  }

  private announce({ family, prefixes, pathIds }: RouteChange, attributes: Uint8Array): void {
    const { table, source, key, admission, isTapped } = this;
    const isPlain: boolean = !isTapped && !pathIds && !this.damper?.isOn;
    admission.begin(family, attributes);
    this.contest.forget();
    for (let at = 0, index = 0; at < prefixes.length; at += nlriSize(key.length), index++) {
      const guess: PrefixId = table.lookAhead.next();
      if (!isUnicast(key.read(family, prefixes, at))) {
        this.warn("prefix", `${key} is not a unicast prefix, and is ignored`);
        continue;
      }
      const prefix: PrefixId = table.prefixes.intern(key, guess);
      const ruling: Ruling = admission.judge(key);
      if (ruling.verdict === Rejected.AS_LOOP) this.detectContradiction(prefix);
      if (isPlain) table.announce(prefix, source, ruling.received, ruling.verdict, 0, this.contest);
      else this.replace(prefix, pathIds?.[index], ruling, attributes);
    }
    this.accepted.flush();
    admission.end();
  }

  /** Announces a route where the one that it replaces matters. */
  private replace(
    prefix: PrefixId,
    pathId: number | undefined,
    ruling: Ruling,
    attributes: Uint8Array,
  ): void {
    const { table, source, key } = this;
    const identifier: number = pathId ?? 0;
    const old: PathId = table.pathFrom(prefix, source, identifier);
    if (old === NONE && this.hasTooMany(prefix)) {
      this.warn("prefix", `${key} has ${MAX_PATHS} paths from this peer; further ones are ignored`);
      return;
    }
    if (this.canFlap(old) && !sameOctets(table.paths.receivedOctets(old), attributes)) {
      this.penalize(prefix, identifier, Penalty.ATTRIBUTE_CHANGE);
    }
    const { received, verdict } = this.damp(prefix, identifier, ruling);
    this.report(old, verdict, pathId);
    table.announce(prefix, source, received, verdict, identifier, this.contest);
  }

  private withdraw({ family, prefixes, pathIds }: RouteChange): void {
    const { table, source, key } = this;
    const isPlain: boolean = !this.isTapped && !this.damper?.isOn;
    for (let at = 0, index = 0; at < prefixes.length; at += nlriSize(key.length), index++) {
      const prefix: PrefixId = table.prefixes.find(
        key.read(family, prefixes, at),
        table.lookAhead.next(),
      );
      if (prefix === NONE) continue;
      const identifier: number = pathIds ? pathIds[index] : 0;
      if (!isPlain) {
        const old: PathId = table.pathFrom(prefix, source, identifier);
        if (this.canFlap(old)) this.penalize(prefix, identifier, Penalty.WITHDRAWAL);
        this.report(old, Rejected.POLICY, pathIds?.[index]);
      }
      table.withdraw(prefix, source, identifier);
    }
    this.accepted.flush();
  }

  private rejudge(prefix: PrefixId, path: PathId): void {
    const { table, source, key, admission } = this;
    const { paths } = table;
    const identifier: number = paths.identifier(path);
    const attributes: Uint8Array = paths.receivedOctets(path);
    const isLongLived: boolean = paths.isLongLived(path);
    admission.begin(table.prefixes.load(prefix, key).family, attributes, isLongLived);
    const { received, verdict } = this.damp(prefix, identifier, admission.judge(key));
    // RFC 9494 §4.2.
    const mustGo: boolean =
      isLongLived &&
      ((marksOf(attributes) & SetFlag.NO_LLGR) !== 0 ||
        (isAccepted(verdict) && table.sets.has(verdict, SetFlag.NO_LLGR)));
    // A stale path is of a connection that was reported as ended, with all its routes.
    if (verdict !== paths.verdict(path) && !paths.isStale(path)) {
      this.report(path, verdict, paths.pathId(path));
    }
    if (mustGo) table.withdraw(prefix, source, identifier);
    else table.revise(prefix, path, received, verdict);
    this.accepted.flush();
    admission.end();
  }

  private hasTooMany(prefix: PrefixId): boolean {
    const { table, source } = this;
    if (!source.hasPathIds || !source.prefixes.has(prefix)) return false;
    return table.chains.allFrom(prefix, source).length >= MAX_PATHS;
  }

  /** Tells the tap what becomes of the route to the prefix in `key`. */
  private report(old: PathId, verdict: Verdict, pathId: number | undefined): void {
    if (!this.isTapped) return;
    if (isAccepted(verdict)) this.accepted.add(this.key, verdict, pathId);
    else if (old !== NONE && isAccepted(this.table.paths.verdict(old))) {
      this.accepted.add(this.key, NONE, pathId);
    }
  }

  /** A route that is rejected anyway, or left over from a restart, earns no penalty. */
  private canFlap(path: PathId): boolean {
    if (path === NONE || !this.damper?.isOn || this.table.paths.isStale(path)) return false;
    const verdict: Verdict = this.table.paths.verdict(path);
    return isAccepted(verdict) || verdict === Rejected.DAMPED;
  }

  private penalize(prefix: PrefixId, identifier: number, amount: number): void {
    if (this.damper?.penalize(prefix, identifier, amount)) return;
    this.warn("damping", `${MAX_FLAPS} routes have flapped of late; further ones are not damped`);
  }

  private damp(prefix: PrefixId, identifier: number, ruling: Ruling): Ruling {
    const isDamped: boolean =
      isAccepted(ruling.verdict) && (this.damper?.isSuppressed(prefix, identifier) ?? false);
    return isDamped ? this.admission.reject(Rejected.DAMPED) : ruling;
  }

  /** RFC 1163 §10: the route that we use now runs through us, and was never declared unreachable. */
  private detectContradiction(prefix: PrefixId): void {
    const best: PathId = this.table.best(prefix);
    if (best === NONE || this.table.paths.source(best) !== this.source) return;
    if (!this.session?.writer.rules.unreachableFirst) return;
    const reason = `for ${this.key}, its policy prefers a route via us and ours one via it`;
    this.warn("policy-contradiction", reason);
  }

  private readonly warn: Warn = (kind: RibWarning["kind"], reason: string): void =>
    this.listeners.onWarning?.({ peer: this.source.name, kind, reason });
}
