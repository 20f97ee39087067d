import type { PrefixId } from "../store/ids.js";
import type { PrefixTable } from "../store/prefix-table.js";
import type { Damping } from "../types.js";
import { Damper, type Time } from "./damping.js";

/** The flap histories of the peers that have damping, or had it. */
export class Dampers {
  readonly time: Time = { now: 0 };
  private readonly prefixes: PrefixTable;
  /** Each with the name of its peer. */
  private readonly names: Map<Damper, string> = new Map();

  constructor(prefixes: PrefixTable) {
    this.prefixes = prefixes;
  }

  /** A peer's history under these settings. `own` is the one that it has been using. */
  claim(
    name: string,
    damping: Damping | undefined,
    onReuse: (prefix: PrefixId) => void,
    own: Damper | undefined,
  ): Damper | undefined {
    const damper: Damper | undefined =
      own ?? this.leftBy(name) ?? (damping && new Damper(this.prefixes, this.time));
    if (!damper) return undefined;
    this.names.set(damper, name);
    damper.configure(damping);
    damper.onReuse = onReuse;
    return damper;
  }

  /** Deals with some of the damped routes whose time has come. */
  step(): boolean {
    for (const damper of this.names.keys()) {
      if (damper.step()) return true;
      if (damper.size === 0 && !damper.onReuse) this.names.delete(damper);
    }
    return false;
  }

  /** The history of an earlier connection. */
  private leftBy(name: string): Damper | undefined {
    for (const [damper, owner] of this.names) if (owner === name && !damper.onReuse) return damper;
    return undefined;
  }
}
