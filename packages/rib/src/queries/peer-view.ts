import {
  decodeAttributes,
  OctetWriter,
  type PathAttributes,
  type RouteChange,
  type WithheldReason,
} from "@polybgp/core";
import { classLength, lostInTranslation } from "@polybgp/core/toolkit";
import { Mark } from "../export/marks.js";
import type { Offer } from "../export/offer.js";
import { isWithheld, outcomeOf } from "../export/outbox.js";
import type { Choice, Hindrance, Planner } from "../export/planner.js";
import type { Recipient } from "../export/recipient.js";
import { type SentPath, stampOf } from "../export/sent-paths.js";
import type { Delivery, OutgoingRoute } from "../export/types.js";
import { NONE, type PrefixId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import { PrefixFlag } from "../store/prefix-table.js";
import type { RouteTable } from "../table/route-table.js";
import type { RouteQuery } from "../types.js";
import { search } from "./prefix-search.js";

type Outcome = Omit<Delivery, "peer" | "pending">;

/** How many prefix ids a walk passes between two chances to pause. */
const IDS_PER_BREATH = 4096;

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

  /** What a peer is given for a prefix: one delivery for each path that was considered for it. */
  deliveries(recipient: Recipient, prefix: PrefixId): Delivery[] {
    const pending: boolean =
      recipient.isPending(prefix) || this.table.prefixes.has(prefix, PrefixFlag.CHANGED);
    const outcomes: Outcome[] = this.outcomes(recipient, prefix);
    return (outcomes.length > 0 ? outcomes : [{ outcome: "no-route" } as const]).map(
      (outcome: Outcome): Delivery => ({ peer: recipient.source.name, ...outcome, pending }),
    );
  }

  /** The routes that a peer was sent, or those that were withheld from it. */
  *routes(
    recipient: Recipient,
    which: "sent" | "withheld",
    { target, from }: RouteQuery,
  ): Generator<OutgoingRoute | undefined> {
    const wanted = (prefix: PrefixId): boolean => {
      const outcome: number = recipient.outbox.outcome(prefix);
      return which === "sent" ? outcome === Mark.ADVERTISED : outcome >= Mark.WITHHELD;
    };
    for (const prefix of search(this.table.prefixes, target, wanted)) {
      const listed: Outcome[] = (prefix ? this.outcomes(recipient, prefix) : []).filter(
        ({ outcome, route }: Outcome): boolean =>
          outcome === which && (!from || route?.from === from),
      );
      if (listed.length === 0) yield undefined;
      for (const { route } of listed) yield route;
    }
  }

  /** The canonical attributes of each path that would be sent for a prefix, planned afresh. */
  outgoingPaths(recipient: Recipient, prefix: PrefixId): Uint8Array[] {
    return this.choose(recipient, prefix).flatMap((choice: Choice): Uint8Array[] => {
      const attributes: Uint8Array | Hindrance = this.encode(recipient, prefix, choice);
      return typeof attributes === "string" ? [] : [attributes.slice()];
    });
  }

  /** The same for the first of those paths. */
  outgoing(recipient: Recipient, prefix: PrefixId): Uint8Array | undefined {
    return this.outgoingPaths(recipient, prefix)[0];
  }

  /** A peer's Adj-RIB-Out, with `undefined` now and then as a chance to let other work run. */
  *walk(recipient: Recipient): Generator<RouteChange | undefined> {
    for (let prefix = 1 as PrefixId; prefix < this.table.prefixes.end; prefix++) {
      if (prefix % IDS_PER_BREATH === 0) yield undefined;
      if (recipient.outbox.outcome(prefix) !== Mark.ADVERTISED) continue;
      const held: SentPath[] = this.heldBy(recipient, prefix);
      const changes: RouteChange[] = [];
      for (const choice of this.choose(recipient, prefix)) {
        const attributes: Uint8Array | Hindrance = this.encode(recipient, prefix, choice);
        if (typeof attributes === "string") continue;
        const pathId: number | undefined = this.takeIdentifier(held, choice.offer);
        changes.push({
          family: choice.offer.family,
          prefixes: this.nlri.view().slice(),
          attributes: attributes.slice(),
          ...(pathId !== undefined && { pathIds: [pathId] }),
        });
      }
      yield* changes;
    }
  }

  private choose(recipient: Recipient, prefix: PrefixId): Choice[] {
    this.planner.begin();
    return this.planner.choose(recipient, prefix);
  }

  private outcomes(recipient: Recipient, prefix: PrefixId): Outcome[] {
    const held: SentPath[] = this.heldBy(recipient, prefix);
    const isRefused: boolean = recipient.outbox.mark(prefix) === outcomeOf("refused");
    return this.choose(recipient, prefix).map((choice: Choice): Outcome => {
      const { offer, way } = choice;
      const result: Uint8Array | Hindrance = this.encode(recipient, prefix, choice);
      const outcome: Outcome =
        typeof result === "string" || isRefused
          ? this.unsent(recipient, prefix, offer, typeof result === "string" ? result : "refused")
          : this.sent(recipient, prefix, offer, result, this.takeIdentifier(held, offer));
      return {
        ...outcome,
        ...(way?.rule !== undefined && { rule: way.rule }),
        ...(recipient.seesOthers && { from: offer.source.name }),
      };
    });
  }

  /** The attributes to send, valid until the next call, if the peer's version can carry them. */
  private encode(
    { rules: { group } }: Recipient,
    prefix: PrefixId,
    { offer, plan }: Choice,
  ): Uint8Array | Hindrance {
    if (typeof plan === "string") return plan;
    const result: Uint8Array | WithheldReason = this.planner.attributesOf(group, offer, plan.edit);
    if (typeof result === "string") return result;
    this.table.prefixes.load(prefix, this.key).write(this.nlri.reset());
    const out: OctetWriter = this.discarded.reset();
    return group.writer.announce(out, offer.family, result, this.nlri.view()) ?? result;
  }

  private heldBy({ rules, sentPaths }: Recipient, prefix: PrefixId): SentPath[] {
    const hasIds: boolean = rules.addPath.includes(this.table.prefixes.family(prefix));
    return hasIds && sentPaths ? sentPaths.to(prefix) : [];
  }

  private takeIdentifier(held: SentPath[], offer: Offer): number | undefined {
    const at: number = held.findIndex(
      ({ set, source }: SentPath): boolean => set === offer.set && source === stampOf(offer.source),
    );
    return at < 0 ? undefined : held.splice(at, 1)[0].identifier;
  }

  private sent(
    { rules }: Recipient,
    prefix: PrefixId,
    offer: Offer,
    attributes: Uint8Array,
    pathId: number | undefined,
  ): Outcome {
    const read: PathAttributes = rules.group.writer.readBack(offer.family, attributes);
    const lost: string[] = lostInTranslation(decodeAttributes(attributes), read);
    const route: OutgoingRoute = this.route(prefix, read, offer);
    return { outcome: "sent", route: pathId === undefined ? route : { ...route, pathId }, lost };
  }

  private unsent(recipient: Recipient, prefix: PrefixId, offer: Offer, reason: Hindrance): Outcome {
    if (reason === "no-route") return { outcome: reason };
    if (reason === "split") return { outcome: reason, networks: this.networks(recipient, prefix) };
    if (!isWithheld(reason)) return { outcome: "filtered", reason };
    const attributes: PathAttributes = decodeAttributes(this.planner.octetsOf(offer));
    return {
      outcome: "withheld",
      reason,
      route: { ...this.route(prefix, attributes, offer), reason },
    };
  }

  private route(prefix: PrefixId, attributes: PathAttributes, { source }: Offer): OutgoingRoute {
    const { prefixes } = this.table;
    const { supplier } = this.planner;
    const isSplit: boolean = supplier !== prefix && supplier !== NONE;
    return {
      prefix: prefixes.format(prefix),
      ...attributes,
      from: source.name,
      ...(isSplit && { splitFrom: prefixes.format(supplier) }),
    };
  }

  private networks({ rules }: Recipient, prefix: PrefixId): string[] {
    const { key } = this;
    return (rules.group.splitter?.networksOf(this.table.prefixes.load(prefix, key)) ?? []).map(
      (network: number): string => key.setIpv4(network, classLength(network) ?? 0).toString(),
    );
  }
}
