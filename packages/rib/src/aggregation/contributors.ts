import { type AsPath, decodeAttributes, formatAsPath, type PathAttributes } from "@polybgp/core";
import { ORIGINS } from "@polybgp/core/toolkit";
import { type AttributeSets, SetFlag } from "../store/attribute-sets.js";
import { aggregatePaths } from "./aggregate-paths.js";

type Summary = Omit<PathAttributes, "nextHop">;
type CommunityKey = "communities" | "extendedCommunities" | "largeCommunities";

/** The routes within one aggregate, counted by attribute set. Their MEDs are disregarded. */
export class Contributors {
  private readonly sets: AttributeSets;
  private readonly routes: Map<number, number> = new Map();
  // How many of the sets have each ORIGIN, ATOMIC_AGGREGATE, and any AS at all.
  private readonly origins: number[] = [0, 0, 0];
  private atomic = 0;
  private withPath = 0;

  constructor(sets: AttributeSets) {
    this.sets = sets;
  }

  get isEmpty(): boolean {
    return this.routes.size === 0;
  }

  /** Counts a route in or out, and says whether that changed the sets. */
  count(set: number, amount: 1 | -1): boolean {
    const { sets } = this;
    const before: number = this.routes.get(set) ?? 0;
    if (before + amount === 0) this.routes.delete(set);
    else this.routes.set(set, before + amount);
    if (before > 0 && before + amount > 0) return false;
    this.origins[sets.origin(set)] += amount;
    if (sets.has(set, SetFlag.ATOMIC_AGGREGATE)) this.atomic += amount;
    if (sets.pathLength(set) > 0) this.withPath += amount;
    return true;
  }

  /** RFC 4271 §9.2.2.2 without a set: dropping any AS calls for ATOMIC_AGGREGATE (§5.1.6). */
  summarize(): Summary {
    return {
      origin: ORIGINS[this.origins.findLastIndex((count: number): boolean => count > 0)],
      asPath: [],
      atomicAggregate: this.atomic + this.withPath > 0,
    };
  }

  /** The same with every AS kept, and so with every community (RFC 1997). */
  summarizeWithSet(): Summary {
    const all: PathAttributes[] = [...this.routes.keys()].map(
      (set: number): PathAttributes => decodeAttributes(this.sets.octets(set)),
    );
    const byText: Map<string, AsPath> = new Map();
    for (const { asPath } of all) byText.set(formatAsPath(asPath), asPath);
    // Sorted, so that the result does not depend on the order of arrival.
    const paths: AsPath[] = [...byText.keys()]
      .sort()
      .map((text: string): AsPath => byText.get(text) ?? []);
    const union = (key: CommunityKey): string[] =>
      [
        ...new Set(all.flatMap((each: PathAttributes): readonly string[] => each[key] ?? [])),
      ].sort();
    return {
      ...this.summarize(),
      asPath: aggregatePaths(paths),
      atomicAggregate: this.atomic > 0,
      communities: union("communities"),
      extendedCommunities: union("extendedCommunities"),
      largeCommunities: union("largeCommunities"),
    };
  }
}
