import {
  type Family,
  type FlowChange,
  type FlowFamily,
  type RouteChange,
  ValueError,
} from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import type { Recipient } from "./export/recipient.js";
import type { FlowPeer } from "./flows/flow-table.js";
import type { RibParts } from "./parts.js";
import { NONE, type PathId, type PrefixId } from "./store/ids.js";
import type { Admission } from "./table/admission.js";
import { checkDamping } from "./table/damping.js";
import { Importer } from "./table/importer.js";
import type { Source } from "./table/sources.js";
import type {
  AttachedPeer,
  Damping,
  FamilyCounts,
  PeerPolicy,
  PeerSession,
  RouteCounts,
  SessionChanges,
} from "./types.js";

const NOTHING_SENT: Pick<RouteCounts, "advertised" | "withheld" | "withheldBy"> = {
  advertised: 0,
  withheld: 0,
  withheldBy: {},
};

/** What the conditions of a rule can ask about a source. */
function labelsOf({ name, groups, version, role }: Source): string {
  return JSON.stringify([name, groups, version, role]);
}

function isFlowFamily(family: Family | FlowFamily): family is FlowFamily {
  return family !== "ipv4" && family !== "ipv6";
}

function nameTaken(name: string): ValueError {
  return new ValueError(`a peer named ${name} is attached already`);
}

/** One established connection's two directions, and then the stale routes that it leaves. */
export class Attachment implements AttachedPeer {
  private readonly parts: RibParts;
  private readonly importer: Importer;
  private readonly source: Source;
  private readonly recipient: Recipient;
  private readonly flows: FlowPeer;
  /** While it is suspended, the families that still have stale routes. */
  private kept: Set<Family | FlowFamily> = new Set();
  private session: PeerSession;
  private policy: PeerPolicy;
  /** `superseded` is once a later connection has taken its routes over. */
  private state: "connected" | "suspended" | "superseded" | "ended" = "connected";

  /** Throws a `ValueError`. */
  static of(parts: RibParts, session: PeerSession, policy: PeerPolicy): Attachment {
    if (parts.recipients.has(session.name)) throw nameTaken(session.name);
    const earlier: AttachedPeer | undefined = parts.suspended.get(session.name);
    return new Attachment(
      parts,
      session,
      policy,
      earlier instanceof Attachment ? earlier : undefined,
    );
  }

  private constructor(
    parts: RibParts,
    session: PeerSession,
    policy: PeerPolicy,
    earlier?: Attachment,
  ) {
    const { table } = parts;
    const continues: boolean = earlier?.source.continuesIn(session, table.identity) ?? false;
    this.parts = parts;
    this.session = session;
    this.policy = policy;
    this.source = earlier && continues ? earlier.source : table.sources.create(session);
    let admission: Admission;
    try {
      if (policy.damping) checkDamping(policy.damping);
      this.importer =
        earlier && continues ? earlier.importer : new Importer(table, this.source, policy, parts);
      admission = continues ? this.importer.compile(policy) : this.importer.admission;
      this.recipient = parts.dissemination.attach(session, this.source, policy);
    } catch (error: unknown) {
      if (!continues) table.sources.delete(this.source);
      throw error;
    }
    if (earlier && continues) earlier.state = "superseded";
    else earlier?.detach();
    parts.suspended.delete(session.name);
    parts.importers.set(this.source, this.importer);
    parts.recipients.set(session.name, this.recipient);
    this.flows = parts.flows.attach(this.recipient, { filter: admission.filter, settings: policy });
    this.describe(session);
    this.admit(admission);
  }

  get counts(): RouteCounts {
    const { ipv4, ipv6, received } = this.source;
    const stale: number = ipv4.stale + ipv6.stale;
    const damped: number = ipv4.damped + ipv6.damped;
    return {
      received,
      accepted: ipv4.accepted + ipv6.accepted,
      ...(this.state === "connected" ? this.recipient.counts : NOTHING_SENT),
      ...(stale > 0 && { stale }),
      ...(damped > 0 && { damped }),
    };
  }

  countsOf(family: Family): FamilyCounts {
    const { received, accepted, stale } = this.source[family];
    return { received, accepted, stale };
  }

  receive(changes: readonly RouteChange[]): void {
    if (this.state !== "connected") return;
    const { table, taps } = this.parts;
    for (let at = 0, prepared = 0; at < changes.length; at++) {
      if (at === prepared) prepared = table.lookAhead.read(changes, at);
      taps.received?.(this.name, changes[at]);
      this.importer.apply(changes[at]);
    }
  }

  receiveFlows(changes: readonly FlowChange[]): void {
    this.flows.receive(changes);
  }

  configure(policy: PeerPolicy): void {
    if (!this.hasRoutes) return;
    if (policy.damping) checkDamping(policy.damping);
    const admission: Admission = this.importer.compile(policy);
    if (this.state === "connected") this.recipient.configure(this.session, policy);
    this.policy = policy;
    this.admit(admission);
    this.configureFlows();
  }

  update(changes: SessionChanges): void {
    if (!this.hasRoutes) return;
    const session: PeerSession = { ...this.session, ...changes };
    if (session.name !== this.name) this.rename(session.name);
    this.session = session;
    this.describe(session);
    if (this.state === "connected") this.recipient.configure(session, this.policy);
    if (changes.acceptsNextHop) this.parts.sweeper.visit(this.importer.review);
    this.claimDamper();
    this.configureFlows();
  }

  refresh(family?: Family): void {
    if (this.state === "connected") this.recipient.oweAll(family);
  }

  refreshFlows(family?: FlowFamily): void {
    if (this.state === "connected") this.flows.refresh(family);
  }

  refuse(refused: Uint8Array, resend: Uint8Array): void {
    if (this.state === "connected") this.recipient.refuse(refused, resend);
  }

  nextRound(): void {
    this.recipient.nextRound();
  }

  suspend(families: readonly (Family | FlowFamily)[]): void {
    if (this.state !== "connected") return;
    this.disconnect();
    this.state = "suspended";
    this.kept = new Set(families);
    this.parts.suspended.set(this.name, this);
    this.source.restart();
    this.flows.suspend(families);
    for (const family of FAMILIES) if (!this.kept.has(family)) this.dropStale(family);
  }

  dropStale(family?: Family | FlowFamily): void {
    if (!this.hasRoutes) return;
    const { source, kept } = this;
    if (!family || isFlowFamily(family)) this.flows.dropStale(family);
    for (const each of FAMILIES) {
      if (family && family !== each) continue;
      source[each].keptFrom = source.generation;
      if (source[each].stale > 0) this.parts.sweeper.purge(source);
    }
    if (family) kept.delete(family);
    if (this.state === "suspended" && (!family || kept.size === 0)) this.detach();
  }

  prolongStale(family: Family | FlowFamily): void {
    if (!this.hasRoutes) return;
    if (isFlowFamily(family)) {
      this.dropStale(family);
      return;
    }
    this.source[family].longLivedBefore = this.source.generation;
    if (this.source[family].stale > 0) this.parts.sweeper.visit(this.importer.review);
  }

  detach(): void {
    if (!this.hasRoutes) return;
    const { parts, source, importer } = this;
    if (this.state === "connected") this.disconnect();
    else parts.suspended.delete(this.name);
    this.state = "ended";
    this.flows.suspend([]);
    source.down = true;
    if (importer.damper) importer.damper.onReuse = undefined;
    parts.importers.delete(source);
    parts.sweeper.cancel(importer.review);
    parts.sweeper.purge(source);
  }

  private get name(): string {
    return this.session.name;
  }

  /** Whether the source's routes are this connection's to deal with. */
  private get hasRoutes(): boolean {
    return this.state === "connected" || this.state === "suspended";
  }

  private disconnect(): void {
    this.parts.recipients.delete(this.name);
    this.parts.dissemination.remove(this.recipient);
  }

  private configureFlows(): void {
    this.flows.configure({ filter: this.importer.admission.filter, settings: this.policy });
  }

  private admit(admission: Admission): void {
    const { parts, importer } = this;
    if (admission.key !== importer.admission.key) {
      importer.admission = admission;
      importer.follow(this.session);
      parts.sweeper.visit(importer.review);
    }
    this.claimDamper();
  }

  /** RFC 2439 §5: damping within an AS would make its routers disagree. */
  private claimDamper(): void {
    const { importer, name } = this;
    const damping: Damping | undefined = this.source.external ? this.policy.damping : undefined;
    importer.damper = this.parts.dampers.claim(name, damping, importer.review, importer.damper);
  }

  private rename(name: string): void {
    const { recipients, suspended } = this.parts;
    if (recipients.has(name) || suspended.has(name)) throw nameTaken(name);
    if (recipients.delete(this.name)) recipients.set(name, this.recipient);
    if (suspended.delete(this.name)) suspended.set(name, this);
  }

  /** Follows a session in which the peer may differ from what its routes were judged by. */
  private describe(session: PeerSession): void {
    const { parts, source, importer } = this;
    const { identifier, reflectorClient, routeServerClient } = source;
    const labels: string = labelsOf(source);
    source.describe(session);
    importer.follow(session);
    if (labels !== labelsOf(source)) {
      parts.sweeper.visit(importer.review);
      parts.dissemination.relabel();
    }
    if (identifier !== source.identifier) parts.sweeper.reconsider();
    const isSame: boolean =
      identifier === source.identifier &&
      reflectorClient === source.reflectorClient &&
      routeServerClient === source.routeServerClient;
    if (!isSame) parts.sweeper.visit(this.resend);
  }

  private readonly resend = (prefix: PrefixId): void => {
    const { table } = this.parts;
    const best: PathId = table.best(prefix);
    if (best === NONE || !this.source.prefixes.has(prefix)) return;
    if (table.pathWatchers > 0 || table.paths.source(best) === this.source) table.touch(prefix);
  };
}
