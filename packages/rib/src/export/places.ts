import type { PrefixId } from "../store/ids.js";
import { BLOCK_SIZE } from "./marks.js";
import { type Bundle, END, type Offer } from "./offer.js";
import type { Planner } from "./planner.js";
import type { Recipient } from "./recipient.js";

/** The prefixes of a batch, each at a place, with the places of one offer chained. */
export class Places {
  block = 0;
  size = 0;
  readonly prefixes: Int32Array = new Int32Array(BLOCK_SIZE);
  /** The prefix whose route serves each place, which is what policy sees. */
  readonly suppliers: Int32Array = new Int32Array(BLOCK_SIZE);
  /** 1 where there is a route, and 0 where there is none. */
  readonly offered: Uint8Array = new Uint8Array(BLOCK_SIZE);
  readonly next: Int32Array = new Int32Array(BLOCK_SIZE);
  /** The offers that have places. */
  offers: readonly Offer[] = [];

  /** Takes the prefixes of a block whose marks have a flag. */
  fill(planner: Planner, { outbox, rules }: Recipient, block: number, flag: number): void {
    const { prefixes, next } = this;
    this.block = block;
    this.size = outbox.collect(block, flag, prefixes);
    planner.begin();
    for (let place = 0; place < this.size; place++) {
      const offer: Offer | undefined = planner.offerFor(rules.group, prefixes[place] as PrefixId);
      this.offered[place] = offer ? 1 : 0;
      if (!offer) continue;
      this.suppliers[place] = planner.supplier;
      if (offer.last === END) offer.first = place;
      else next[offer.last] = place;
      offer.last = place;
      next[place] = END;
    }
    this.offers = planner.offers.slice();
  }

  prefix(place: number): PrefixId {
    return this.prefixes[place] as PrefixId;
  }

  supplier(place: number): PrefixId {
    return this.suppliers[place] as PrefixId;
  }

  /** Lists the places of a bundle, and gives their number. */
  list({ places, offer }: Bundle, into: Int32Array): number {
    if (places) into.set(places);
    if (places) return places.length;
    let count = 0;
    for (let place: number = offer.first; place !== END; place = this.next[place]) {
      into[count++] = place;
    }
    return count;
  }
}
