import {
  type FlowFamily,
  type FlowWriter,
  OctetWriter,
  ValueError,
  type WithheldReason,
} from "@polybgp/core";
import { sameOctets } from "@polybgp/core/toolkit";
import { Offer } from "../export/offer.js";
import type { Recipient } from "../export/recipient.js";
import type { Way } from "../policy/filter.js";
import { SetFlag } from "../store/attribute-sets.js";
import type { Entry, FlowPath } from "./entries.js";
import type { FlowHost } from "./flow-importer.js";
import type { FlowDelivery } from "./types.js";

const FLOWS_PER_WRITE: number = 64;

const out: OctetWriter = new OctetWriter();

type Outcome = Omit<FlowDelivery, "peer">;

function withheld(reason: WithheldReason): Outcome {
  return { outcome: "withheld", reason };
}

/** The flows that one connection holds from us, and those that it has yet to hear of. */
export class FlowRecipient {
  readonly recipient: Recipient;
  private readonly host: FlowHost;
  private readonly writer: FlowWriter | undefined;
  /** By key. An entry here may have left the table. */
  private readonly owed: Map<string, Entry> = new Map();
  /** By key: the UPDATE that announced it, or nothing if that must be sent again in any case. */
  private readonly sent: Map<string, Uint8Array | undefined> = new Map();
  private owesEndOfRib = true;

  constructor(host: FlowHost, recipient: Recipient) {
    this.host = host;
    this.recipient = recipient;
    this.writer = recipient.session.writer.flows;
    this.reconsider();
  }

  holds({ key }: Entry): boolean {
    return this.sent.has(key);
  }

  notice(entry: Entry): void {
    if (!this.writer?.families.includes(entry.family)) return;
    // A flow that came and went unseen must not stay marked for a peer that has stalled.
    if (entry.best || this.holds(entry)) this.owed.set(entry.key, entry);
    else this.owed.delete(entry.key);
  }

  /** Looks at every flow again, and sends what then differs. */
  reconsider(): void {
    if (this.writer) for (const entry of this.host.entries.byKey.values()) this.notice(entry);
  }

  refresh(family?: FlowFamily): void {
    for (const entry of this.writer ? this.host.entries.byKey.values() : []) {
      if (entry.family !== (family ?? entry.family)) continue;
      if (this.holds(entry)) this.sent.set(entry.key, undefined);
      this.notice(entry);
    }
  }

  delivery(entry: Entry, best: FlowPath): FlowDelivery {
    return { peer: this.recipient.source.name, ...this.announce(out.reset(), entry, best) };
  }

  /** Sends some of what is due, if the peer can take it. False if nothing was done. */
  send(): boolean {
    const { writer, owed, sent } = this;
    const { sink } = this.recipient.session;
    if (!writer || (owed.size === 0 && !this.owesEndOfRib) || !sink.isReady()) return false;
    out.reset();
    let left: number = FLOWS_PER_WRITE;
    for (const [key, entry] of owed) {
      if (left-- === 0) break;
      owed.delete(key);
      const start: number = out.length;
      if (entry.best && this.announce(out, entry, entry.best).outcome === "sent") {
        const before: Uint8Array | undefined = sent.get(key);
        if (before && sameOctets(before, out.view(start))) out.length = start;
        else sent.set(key, out.view(start).slice());
      } else if (sent.delete(key)) {
        writer.withdraw(out, entry.family, entry.rule);
      }
    }
    if (owed.size === 0 && this.owesEndOfRib) {
      for (const family of writer.families) writer.endOfRib(out, family);
      this.owesEndOfRib = false;
    }
    if (out.length > 0) sink.write(out.take());
    return true;
  }

  /** Appends the UPDATE for a flow, if the peer is to get one. */
  private announce(to: OctetWriter, { family, rule, prefix }: Entry, best: FlowPath): Outcome {
    const { accepted: set, source } = best;
    const { sets } = this.host.table;
    const { group, filter } = this.recipient.rules;
    const reason: FlowDelivery["reason"] =
      source === this.recipient.source ? "source" : group.filter(set, source, false);
    if (reason) return { outcome: "filtered", reason };
    if (!this.writer?.families.includes(family)) return withheld("family");
    filter.begin(sets.octets(set), source, true);
    const { accepted, edit }: Way = filter.run(prefix);
    if (!accepted) return { outcome: "filtered", reason: "policy" };
    if (!group.takesStale && sets.has(set, SetFlag.LLGR_STALE)) return withheld("stale");
    const offer: Offer = new Offer({
      set,
      source,
      family: prefix.family,
      standing: "plain",
      nextHop: sets.nextHop(set),
      sibling: undefined,
    });
    try {
      const attributes: Uint8Array | undefined = group.rewriter.rewrite(
        offer,
        sets.octets(set),
        edit,
        false,
      );
      const obstacle: WithheldReason | undefined = attributes
        ? this.writer.announce(to, family, attributes, rule)
        : "next-hop";
      return obstacle ? withheld(obstacle) : { outcome: "sent" };
    } catch (error: unknown) {
      if (error instanceof ValueError) return withheld("too-large");
      throw error;
    }
  }
}
