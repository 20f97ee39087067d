import type { Edit } from "../policy/edit.js";
import { BLOCK_SIZE, Mark, type Marks, offsetOf } from "./marks.js";
import { type Bundle, END, type Offer } from "./offer.js";
import { DEFERRED, outcomeOf } from "./outbox.js";
import type { Places } from "./places.js";
import type { Choice, Plan, Planner } from "./planner.js";
import type { Recipient } from "./recipient.js";

/** The plans for the places of one offer. Nothing where the place is not owed. */
const plans: (Plan | undefined)[] = [];

function isSame(a: Plan | undefined, b: Plan | undefined): boolean {
  return typeof a === "object" && typeof b === "object" ? a.edit === b.edit : a === b;
}

/** The peers of a batch that have the same rules and marks, and so are sent the same octets. */
export class Party {
  /** Its bit in the audience of a bundle. */
  readonly bit: number;
  members: Recipient[] = [];
  /** By place: the mark before the batch, and what the prefix comes to. */
  readonly marks: Uint8Array = new Uint8Array(BLOCK_SIZE);
  readonly outcomes: Uint8Array = new Uint8Array(BLOCK_SIZE);
  /** All the bits that any of those marks has. */
  seen = 0;
  /** How much has been built for it. */
  octetCount = 0;
  private readonly places: Places;
  private readonly planner: Planner;
  private bundles: Bundle[] = [];
  /** Its bundles that have only some of an offer's places. */
  private parts: Map<Offer, Bundle[]> | undefined;
  /** The places at which it looks for another path than the best. */
  private passedOver: number[] = [];

  constructor(index: number, places: Places, planner: Planner) {
    this.bit = 1 << index;
    this.places = places;
    this.planner = planner;
  }

  /** Starts with one peer, and decides what it gets. False if it is owed none of the places. */
  found(recipient: Recipient, flag: number, bundles: Bundle[]): boolean {
    const { places } = this;
    const owed: number = this.readMarks(recipient, flag);
    if (owed === 0) return false;
    this.members = [recipient];
    this.octetCount = 0;
    this.bundles = bundles;
    this.parts = undefined;
    for (const offer of places.offers) this.decide(recipient, offer, owed === places.size);
    for (const place of this.passedOver) this.fallBack(recipient, place);
    this.passedOver = [];
    return true;
  }

  /** Takes in another peer, if it is owed just the same. */
  admit(recipient: Recipient): boolean {
    const { places, planner, marks } = this;
    const [founder] = this.members;
    if (recipient.rules !== founder.rules) return false;
    if (planner.concerns(recipient) || planner.concerns(founder)) return false;
    const own: Marks = recipient.outbox.marksOf(places.block);
    const { prefixes, size } = places;
    const isAlike: boolean = own.isPlainly(founder.outbox.marksOf(places.block));
    for (let place = 0; !isAlike && place < size; place++) {
      if (own.get(offsetOf(prefixes[place])) !== marks[place]) return false;
    }
    this.members.push(recipient);
    return true;
  }

  /** Forgets the peers, so that those which leave can be collected. */
  disband(): void {
    this.members = [];
    this.bundles = [];
    this.parts = undefined;
  }

  /** Gives how many places are owed. Each is taken to be sent until something says otherwise. */
  private readMarks({ outbox }: Recipient, flag: number): number {
    const { marks, outcomes } = this;
    const { prefixes, offered, size, block } = this.places;
    const own: Marks = outbox.marksOf(block);
    let owed = 0;
    let seen = 0;
    for (let place = 0; place < size; place++) {
      const mark: number = own.get(offsetOf(prefixes[place]));
      marks[place] = mark;
      seen |= mark;
      outcomes[place] = mark & flag ? offered[place] * Mark.ADVERTISED : DEFERRED;
      if (mark & flag) owed++;
    }
    this.seen = seen;
    return owed;
  }

  private decide(recipient: Recipient, offer: Offer, isAllOwed: boolean): void {
    const { planner, places, outcomes } = this;
    const { next } = places;
    const first: Plan = this.plan(recipient, offer, offer.first);
    const { isSettled } = planner;
    let isUniform = true;
    if (!isSettled || !isAllOwed) {
      for (let place: number = offer.first, at = 0; place !== END; place = next[place], at++) {
        if (outcomes[place] === DEFERRED) plans[at] = undefined;
        else plans[at] = isSettled || at === 0 ? first : this.plan(recipient, offer, place);
        isUniform &&= isSame(plans[at], first);
      }
    }
    if (isUniform && typeof first !== "string") {
      this.takeWhole(offer, first.edit);
      return;
    }
    for (let place: number = offer.first, at = 0; place !== END; place = next[place], at++) {
      const plan: Plan | undefined = isUniform ? first : plans[at];
      if (typeof plan === "object") {
        this.takePlace(offer, plan.edit, place);
      } else if (plan !== undefined) {
        outcomes[place] = outcomeOf(plan);
        if (recipient.rules.fallsBack) this.passedOver.push(place);
      }
    }
  }

  private plan(recipient: Recipient, offer: Offer, place: number): Plan {
    const plan: Plan = this.planner.plan(recipient, offer, this.places.supplier(place));
    if (plan === "policy") recipient.reportFailure(this.planner.way);
    return plan;
  }

  private fallBack(recipient: Recipient, place: number): void {
    if (!this.planner.hasOthers(this.places.prefix(place))) return;
    const last: Choice | undefined = this.planner
      .choose(recipient, this.places.prefix(place))
      .pop();
    if (typeof last?.plan !== "object") return;
    this.outcomes[place] = Mark.ADVERTISED | Mark.ALTERNATE;
    this.takePlace(last.offer, last.plan.edit, place);
  }

  private takeWhole(offer: Offer, edit: Edit | undefined): void {
    let bundle: Bundle | undefined = offer.bundle;
    while (bundle && bundle.edit !== edit) bundle = bundle.sibling;
    if (!bundle) {
      bundle = { offer, edit, places: undefined, sibling: offer.bundle, audience: 0 };
      offer.bundle = bundle;
      this.bundles.push(bundle);
    }
    bundle.audience |= this.bit;
  }

  private takePlace(offer: Offer, edit: Edit | undefined, place: number): void {
    this.parts ??= new Map();
    const parts: Bundle[] = this.parts.get(offer) ?? [];
    const part: Bundle | undefined = parts.find((each: Bundle): boolean => each.edit === edit);
    if (part) {
      part.places?.push(place);
      return;
    }
    const bundle: Bundle = { offer, edit, places: [place], sibling: undefined, audience: this.bit };
    this.parts.set(offer, [...parts, bundle]);
    this.bundles.push(bundle);
  }
}
