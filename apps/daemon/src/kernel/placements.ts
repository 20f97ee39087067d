import type { Family } from "@polybgp/core";
import { familyOf, parseAddress } from "@polybgp/core/toolkit";
import type { KernelRoute, Target, Way } from "@polybgp/linux";
import type { Choice } from "./next-hops.js";
import type { Resolution, Resolutions } from "./resolution.js";

/** What the kernel holds for a prefix, and why. All prefixes that stand alike share one. */
export interface Placement {
  /** Missing for a route that an earlier run left. */
  readonly choice?: Choice;
  /** Missing while the kernel holds nothing. */
  readonly way?: Way;
}

/** What all our routes have in common. */
export interface RouteSettings {
  readonly metric: number;
  /** The most gateways of one route. */
  readonly multipath: number;
  /** An address, or one for each family. */
  readonly source?: string | readonly string[];
}

const nameOf = ({ link, gateway }: Target): string => `${link} ${gateway}`;

/** Always in one order, so that a route stays as it is while its gateways do. */
function sorted(targets: readonly Target[]): Target[] {
  return targets.toSorted((a: Target, b: Target): number => (nameOf(a) < nameOf(b) ? -1 : 1));
}

/** Works out what the kernel should hold for each choice, once until `renew`. */
export class Placements {
  private readonly resolutions: Resolutions;
  private readonly settings: RouteSettings;
  private known: Record<Family, WeakMap<Choice, Placement>> = {
    ipv4: new WeakMap(),
    ipv6: new WeakMap(),
  };
  private readonly adopted: Map<string, Placement> = new Map();

  constructor(resolutions: Resolutions, settings: RouteSettings) {
    this.resolutions = resolutions;
    this.settings = settings;
  }

  /** Next hops may now resolve otherwise. */
  renew(): void {
    this.known = { ipv4: new WeakMap(), ipv6: new WeakMap() };
    this.adopted.clear();
  }

  of(choice: Choice, family: Family): Placement {
    let placement: Placement | undefined = this.known[family].get(choice);
    if (!placement) {
      placement = { choice, way: this.wayOf(choice, family) };
      this.known[family].set(choice, placement);
    }
    return placement;
  }

  /** That of a route which an earlier run left. */
  leftOver({ kind, targets, metric, source }: KernelRoute): Placement {
    const flags: unknown[] = targets.map(({ onLink }: Target): unknown => onLink);
    const key = `${kind} ${metric} ${source} ${targets.map(nameOf)} ${flags}`;
    const placement: Placement = this.adopted.get(key) ?? {
      way: { kind, targets: sorted(targets), metric, source },
    };
    this.adopted.set(key, placement);
    return placement;
  }

  private wayOf(choice: Choice, family: Family): Way | undefined {
    const { metric, multipath, source = [] } = this.settings;
    // An aggregate refuses what no longer route claims, lest it loop (RFC 4632 §5.1).
    if (choice.hops.length === 0) return { kind: "unreachable", targets: [], metric };
    const found: Resolution | undefined = this.resolutions.follow(choice);
    if (!found) return undefined;
    if (found.targets.length === 0) return { kind: "blackhole", targets: [], metric };
    const distinct: Map<string, Target> = new Map(
      found.targets.map((target: Target): [string, Target] => [nameOf(target), target]),
    );
    const from: string | undefined = [source]
      .flat()
      .find((one: string): boolean => familyOf(one) === family);
    return {
      kind: "unicast",
      targets: sorted([...distinct.values()].slice(0, multipath)),
      metric,
      source: from ? parseAddress(from) : undefined,
    };
  }
}
