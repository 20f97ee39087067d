import type { Family, WithheldReason } from "@polybgp/core";
import type { Edit } from "../policy/edit.js";
import type { SetId } from "../store/ids.js";
import type { NextHop } from "../store/next-hops.js";
import type { Source } from "../table/sources.js";
import type { FilteredReason } from "./types.js";

/** The end of a chain of places in a batch. */
export const END = -1;

/** How a prefix bears on sending its route, whatever the route. */
export type Standing =
  | "plain"
  /** It is the default route that a peer is configured to get. */
  | "default"
  /** It is one network of a supernet that is split. */
  | "network"
  | "split"
  | "summary-only"
  | WithheldReason;

/** The routes that one source has with one attribute set, as a group of peers is offered them. */
export class Offer {
  readonly set: SetId;
  readonly source: Source;
  readonly family: Family;
  readonly standing: Standing;
  readonly nextHop: NextHop;
  /** Another offer in the same slot of the planner's index. */
  readonly sibling: Offer | undefined;
  /** Why it is not meant for the group, before any policy. */
  filtered: FilteredReason | undefined;
  /** Why it cannot be sent even if policy accepts it. */
  obstacle: WithheldReason | "split" | undefined;
  knownOctets: Uint8Array | undefined;
  /** The ends of its chain of places in the batch. */
  first: number = END;
  last: number = END;
  /** The latest of the bundles that hold all of those places. */
  bundle: Bundle | undefined;

  constructor(
    route: Pick<Offer, "set" | "source" | "family" | "standing" | "nextHop" | "sibling">,
  ) {
    this.set = route.set;
    this.source = route.source;
    this.family = route.family;
    this.standing = route.standing;
    this.nextHop = route.nextHop;
    this.sibling = route.sibling;
  }
}

/** Prefixes that go out with the same attributes, to the same peers. */
export interface Bundle {
  readonly offer: Offer;
  readonly edit: Edit | undefined;
  /** Its places in the batch, unless it has all of the offer's. */
  readonly places: number[] | undefined;
  /** The bundle that another policy made of the whole offer. */
  readonly sibling: Bundle | undefined;
  /** A bit for each party that gets it. */
  audience: number;
}
