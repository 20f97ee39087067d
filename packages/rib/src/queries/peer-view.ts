import {
  decodeAttributes,
  OctetWriter,
  type PathAttributes,
  type WithheldReason,
} from "@polybgp/core";
import { classLength, lostInTranslation } from "@polybgp/core/toolkit";
import { Mark, WITHHELD_REASONS } from "../export/outbox.js";
import type { Bundle, Plan, Planner } from "../export/planner.js";
import type { Recipient } from "../export/recipient.js";
import { PrefixKey } from "../store/prefix-key.js";
import { PrefixFlag } from "../store/prefix-table.js";
import { NONE } from "../store/records.js";
import type { RouteTable } from "../table/route-table.js";
import type { Delivery, OutgoingRoute, RouteQuery } from "../types.js";
import { search } from "./prefix-search.js";

type Outcome = Omit<Delivery, "peer" | "pending">;

/** Reads what the peers are given, by planning and writing it as sending does. */
export class PeerView {
  private readonly table: RouteTable;
  private readonly planner: Planner;
  private readonly key: PrefixKey = new PrefixKey();
  private readonly nlri: OctetWriter = new OctetWriter();
  private readonly discarded: OctetWriter = new OctetWriter();

  constructor(table: RouteTable, planner: Planner) {
    this.table = table;
    this.planner = planner;
  }

  delivery(recipient: Recipient, prefix: number): Delivery {
    const pending: boolean =
      recipient.isPending(prefix) || this.table.prefixes.has(prefix, PrefixFlag.CHANGED);
    return { peer: recipient.source.name, ...this.outcome(recipient, prefix), pending };
  }

  /** The routes that a peer was sent, or those that were withheld from it. */
  *routes(
    recipient: Recipient,
    which: "sent" | "withheld",
    { target, from }: RouteQuery,
  ): Generator<OutgoingRoute | undefined> {
    const wanted = (prefix: number): boolean => {
      const outcome: number = recipient.outbox.outcome(prefix);
      return which === "sent" ? outcome === Mark.ADVERTISED : outcome >= Mark.WITHHELD;
    };
    for (const prefix of search(this.table.prefixes, target, wanted)) {
      const found: Outcome | undefined = prefix ? this.outcome(recipient, prefix) : undefined;
      const listed: boolean = found?.outcome === which && (!from || found.route?.from === from);
      yield listed ? found?.route : undefined;
    }
  }

  private outcome(recipient: Recipient, prefix: number): Outcome {
    this.planner.begin();
    const plan: Plan = this.planner.plan(recipient, prefix);
    if (typeof plan !== "string") return this.translate(recipient, prefix, plan);
    if (plan === "no-route") return { outcome: plan };
    if (plan === "split") return { outcome: plan, networks: this.networks(recipient, prefix) };
    const reason: WithheldReason | undefined = WITHHELD_REASONS.find(
      (each: WithheldReason): boolean => each === plan,
    );
    return reason ? this.withheld(prefix, reason) : { outcome: "filtered", reason: plan };
  }

  private translate(recipient: Recipient, prefix: number, bundle: Bundle): Outcome {
    const { writer } = recipient.group;
    const { family, source } = bundle;
    const attributes: Uint8Array | WithheldReason = this.planner.attributesOf(recipient, bundle);
    if (typeof attributes === "string") return this.withheld(prefix, attributes, bundle);
    this.table.prefixes.load(prefix, this.key).write(this.nlri.reset());
    const reason: WithheldReason | undefined = writer.announce(
      this.discarded.reset(),
      family,
      attributes,
      this.nlri.view(),
    );
    if (reason) return this.withheld(prefix, reason, bundle);
    const read: PathAttributes = writer.readBack(family, attributes);
    const lost: string[] = lostInTranslation(decodeAttributes(attributes), read);
    return { outcome: "sent", route: this.route(prefix, read, source.name), lost };
  }

  private withheld(prefix: number, reason: WithheldReason, bundle?: Bundle): Outcome {
    const { paths, sets } = this.table;
    const best: number = this.table.best(this.planner.supplier);
    const set: number = bundle?.draft.set ?? paths.verdict(best);
    const { name } = bundle?.source ?? paths.source(best);
    const route: OutgoingRoute = this.route(prefix, decodeAttributes(sets.octets(set)), name);
    return { outcome: "withheld", reason, route: { ...route, reason } };
  }

  private route(prefix: number, attributes: PathAttributes, from: string): OutgoingRoute {
    const { prefixes } = this.table;
    const { supplier } = this.planner;
    const isSplit: boolean = supplier !== prefix && supplier !== NONE;
    return {
      prefix: prefixes.format(prefix),
      ...attributes,
      from,
      ...(isSplit && { splitFrom: prefixes.format(supplier) }),
    };
  }

  private networks({ group }: Recipient, prefix: number): string[] {
    const { key } = this;
    return (group.splitter?.networksOf(this.table.prefixes.load(prefix, key)) ?? []).map(
      (network: number): string => key.setIpv4(network, classLength(network) ?? 0).toString(),
    );
  }
}
