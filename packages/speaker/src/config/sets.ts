import { NamedSet } from "@polybgp/rib";
import type { OptionPath } from "../errors.js";
import { type SetItems, setNameOf } from "./keys/policy.js";
import type { Review } from "./review.js";

const MAX_NESTING = 32;

/** The named sets of a configuration. Each is built once, however many rules use it. */
export class Sets {
  private readonly review: Review;
  private readonly built: Map<string, NamedSet> = new Map();
  /** Those being built, outermost first. */
  private readonly open: string[] = [];

  constructor(review: Review) {
    this.review = review;
    for (const name of Object.keys(review.options.sets ?? {})) this.named(name, ["sets", name]);
  }

  /** A value of a rule with each `$name` replaced by its set. */
  substitute(value: unknown, path: OptionPath): unknown {
    if (Array.isArray(value)) {
      return value.map((item: unknown, index: number): unknown =>
        setNameOf(item) ? this.substitute(item, [...path, index]) : item,
      );
    }
    const name: string | undefined = setNameOf(value);
    return name ? this.named(name, path) : value;
  }

  private named(name: string, path: OptionPath): NamedSet {
    const { review, open } = this;
    const items: SetItems | undefined = review.lookUp(path, "set", name, review.options.sets);
    if (open.includes(name)) {
      review.refuse(path, `the set ${name} holds itself: ${[...open, name].join(", ")}`);
    } else if (open.length >= MAX_NESTING) {
      review.refuse(path, `sets are nested past the limit of ${MAX_NESTING} levels`);
    } else if (Array.isArray(items) && !this.built.has(name)) {
      open.push(name);
      this.built.set(name, this.build(name, items));
      open.pop();
    }
    return this.built.get(name) ?? new NamedSet(name);
  }

  private build(name: string, items: readonly (string | NamedSet)[]): NamedSet {
    if (items.length === 1 && items[0] instanceof NamedSet) return items[0];
    const set: NamedSet = new NamedSet(name);
    for (const [index, item] of items.entries()) {
      const path: OptionPath = ["sets", name, index];
      this.review.attempt(path, (): NamedSet => set.add(this.substitute(item, path) as NamedSet));
    }
    return set;
  }
}
