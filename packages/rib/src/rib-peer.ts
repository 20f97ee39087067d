import type { Family, RouteChange, WithheldReason } from "@polybgp/core";
import type { Dissemination } from "./export/dissemination.js";
import { Mark, WITHHELD_REASONS } from "./export/outbox.js";
import { Recipient } from "./export/recipient.js";
import { UpdateGroup } from "./export/update-group.js";
import { CompiledPolicy } from "./policy/policy.js";
import { Importer } from "./table/importer.js";
import { lookAhead } from "./table/look-ahead.js";
import type { RouteTable } from "./table/route-table.js";
import type { Source } from "./table/sources.js";
import type { Sweeper } from "./table/sweeper.js";
import type { PeerPolicy, PeerSession, RibPeer, RibWarning, RouteCounts } from "./types.js";

/** The parts of a RIB that its peers work on. */
export interface RibParts {
  readonly table: RouteTable;
  readonly sweeper: Sweeper;
  readonly dissemination: Dissemination;
  readonly peers: Map<string, AttachedPeer>;
  readonly onWarning: ((warning: RibWarning) => void) | undefined;
}

/** One established connection's two directions. */
export class AttachedPeer implements RibPeer {
  readonly recipient: Recipient;
  private readonly parts: RibParts;
  private readonly session: PeerSession;
  private readonly importer: Importer;
  private importText: string;

  constructor(parts: RibParts, session: PeerSession, policy: PeerPolicy) {
    const { table, onWarning } = parts;
    this.parts = parts;
    this.session = session;
    const group: UpdateGroup = this.groupFor(policy);
    const rules: CompiledPolicy = this.compileImport(policy);
    const source: Source = table.sources.create(session);
    this.importText = JSON.stringify(policy.import);
    this.importer = new Importer(table, source, rules, session, onWarning);
    this.recipient = new Recipient(table, session, source, group, onWarning);
    this.recipient.rounds.paced = policy.paced ?? false;
    parts.peers.set(session.name, this);
    parts.dissemination.add(this.recipient);
  }

  get counts(): RouteCounts {
    const { source, outbox } = this.recipient;
    const withheldBy: Partial<Record<WithheldReason, number>> = {};
    let withheld = 0;
    for (const [index, reason] of WITHHELD_REASONS.entries()) {
      const count: number = outbox.counts[Mark.WITHHELD + index];
      if (count > 0) withheldBy[reason] = count;
      withheld += count;
    }
    const { received } = source;
    const accepted: number = source.ipv4.accepted + source.ipv6.accepted;
    return { received, accepted, advertised: outbox.counts[Mark.ADVERTISED], withheld, withheldBy };
  }

  receive(changes: readonly RouteChange[]): void {
    if (this.importer.source.down) return;
    lookAhead(this.parts.table, changes);
    for (const change of changes) this.importer.apply(change);
  }

  configure(policy: PeerPolicy): void {
    const { recipient, importer } = this;
    if (importer.source.down) return;
    const group: UpdateGroup = this.groupFor(policy);
    const importText: string = JSON.stringify(policy.import);
    if (importText !== this.importText) {
      importer.policy = this.compileImport(policy);
      this.importText = importText;
      this.parts.sweeper.visit(this.review);
    }
    if (group !== recipient.group) {
      recipient.group = group;
      recipient.oweAll();
    }
    recipient.rounds.paced = policy.paced ?? false;
    if (!policy.paced) this.nextRound();
  }

  refresh(family?: Family): void {
    if (!this.importer.source.down) this.recipient.oweAll(family);
  }

  nextRound(): void {
    this.recipient.rounds.waiting = false;
  }

  detach(): void {
    const { parts, importer } = this;
    if (importer.source.down) return;
    parts.peers.delete(this.session.name);
    parts.dissemination.remove(this.recipient);
    importer.source.down = true;
    parts.sweeper.cancel(this.review);
    parts.sweeper.purge(importer.source);
  }

  private readonly review = (prefix: number): void => this.importer.review(prefix);

  private groupFor(policy: PeerPolicy): UpdateGroup {
    const group: UpdateGroup = new UpdateGroup(this.parts.table, this.session, policy);
    for (const { recipient } of this.parts.peers.values()) {
      if (recipient.group.key === group.key) return recipient.group;
    }
    return group;
  }

  private compileImport(policy: PeerPolicy): CompiledPolicy {
    const { as, address } = this.session;
    return new CompiledPolicy(policy.import, {
      prependAs: as === this.parts.table.identity.as ? undefined : as,
      self: [address.replace(/%.*/, "")],
    });
  }
}
