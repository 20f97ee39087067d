import { type RouteChange, ValueError } from "@polybgp/core";
import { nlriSize } from "@polybgp/core/toolkit";
import { type CompiledPolicy, Draft } from "../policy/policy.js";
import { SetFlag } from "../store/attribute-sets.js";
import type { NextHop } from "../store/next-hops.js";
import { PrefixKey } from "../store/prefix-key.js";
import { NONE } from "../store/records.js";
import type { PeerSession, RibWarning } from "../types.js";
import { Contest } from "./contest.js";
import { Rejected, type Verdict } from "./paths.js";
import type { RouteTable } from "./route-table.js";
import type { Source } from "./sources.js";

/** RFC 4271 §6.3: a multicast or link-local prefix is no unicast route. */
export function isUnicast({ family, address }: PrefixKey): boolean {
  if (family === "ipv4") return address >>> 24 < 224;
  return address >>> 24 !== 0xff && address >>> 22 !== 0xfe80 >>> 6;
}

/** Phase 1 of the decision process, for one source: checks and policy, once for each set. */
export class Importer {
  readonly source: Source;
  policy: CompiledPolicy;
  private readonly table: RouteTable;
  private readonly session: PeerSession | undefined;
  private readonly onWarning: ((warning: RibWarning) => void) | undefined;
  private readonly key: PrefixKey = new PrefixKey();
  /** The sets that policy made of the one in hand, each with a reference. */
  private readonly made: number[] = [];
  private readonly contest: Contest = new Contest();
  private acceptedNextHop: NextHop | undefined;

  constructor(
    table: RouteTable,
    source: Source,
    policy: CompiledPolicy,
    session?: PeerSession,
    onWarning?: (warning: RibWarning) => void,
  ) {
    this.table = table;
    this.source = source;
    this.policy = policy;
    this.session = session;
    this.onWarning = onWarning;
  }

  apply(change: RouteChange): void {
    if (change.attributes) this.announce(change, change.attributes);
    else this.withdraw(change);
  }

  /** Runs the path to a prefix through the policy again. */
  review(prefix: number): void {
    const { table, source } = this;
    const path: number = table.pathFrom(prefix, source);
    if (path === NONE || table.paths.verdict(path) < Rejected.POLICY) return;
    const set: number = table.paths.received(path);
    table.prefixes.load(prefix, this.key);
    table.announce(prefix, source, set, this.judge(new Draft(table.sets, set)));
    this.releaseMade();
  }

  private announce({ family, prefixes }: RouteChange, attributes: Uint8Array): void {
    const { table, source, key } = this;
    const set: number = table.sets.intern(attributes);
    const rejection: Verdict | undefined =
      table.sets.nextHop(set).family === family ? this.check(set) : Rejected.NEXT_HOP;
    const draft: Draft = new Draft(table.sets, set, attributes);
    this.contest.forget();
    for (let at = 0; at < prefixes.length; at += nlriSize(key.length)) {
      if (!isUnicast(key.read(family, prefixes, at))) {
        this.warn("prefix", `${key} is not a unicast prefix, and is ignored`);
        continue;
      }
      const prefix: number = table.prefixes.intern(key);
      if (rejection === Rejected.AS_LOOP) this.detectContradiction(prefix);
      table.announce(prefix, source, set, rejection ?? this.judge(draft), 0, this.contest);
    }
    this.releaseMade();
    table.sets.release(set);
  }

  private withdraw({ family, prefixes }: RouteChange): void {
    const { table, key } = this;
    for (let at = 0; at < prefixes.length; at += nlriSize(key.length)) {
      const prefix: number = table.prefixes.find(key.read(family, prefixes, at));
      if (prefix !== NONE) table.withdraw(prefix, this.source);
    }
  }

  private check(set: number): Verdict | undefined {
    const { sets } = this.table;
    if (sets.has(set, SetFlag.AS_LOOP)) return Rejected.AS_LOOP;
    if (sets.has(set, SetFlag.REFLECTION_LOOP)) return Rejected.REFLECTION_LOOP;
    const nextHop: NextHop = sets.nextHop(set);
    if (!this.session || nextHop === this.acceptedNextHop) return undefined;
    if (nextHop.unspecified || this.session.acceptsNextHop?.(nextHop.address) === false) {
      this.warn("next-hop", `routes with the next hop ${nextHop.address} are ignored`);
      return Rejected.NEXT_HOP;
    }
    this.acceptedNextHop = nextHop;
    return undefined;
  }

  private judge(received: Draft): Verdict {
    let accepted: Draft | undefined;
    try {
      accepted = this.policy.run(received, this.key);
    } catch (error: unknown) {
      if (!(error instanceof ValueError)) throw error;
      this.warn("too-large", `import policy cannot change ${this.key}: ${error.message}`);
    }
    if (!accepted) return Rejected.POLICY;
    if (accepted === received) return received.set;
    if (accepted.interned === NONE) {
      accepted.interned = this.table.sets.intern(accepted.octets);
      this.made.push(accepted.interned);
    }
    return accepted.interned;
  }

  private releaseMade(): void {
    while (this.made.length > 0) this.table.sets.release(this.made.pop() ?? NONE);
  }

  /** RFC 1163 §10: the route that we use now runs through us, and was never declared unreachable. */
  private detectContradiction(prefix: number): void {
    const best: number = this.table.best(prefix);
    if (best === NONE || this.table.paths.source(best) !== this.source) return;
    if (!this.session?.writer.rules.unreachableFirst) return;
    const reason: string = `for ${this.key}, its policy prefers a route via us and ours one via it`;
    this.warn("policy-contradiction", reason);
  }

  private warn(kind: RibWarning["kind"], reason: string): void {
    this.onWarning?.({ peer: this.source.name, kind, reason });
  }
}
