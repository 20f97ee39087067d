import type { LocalRoute } from "@polybgp/rib";
import type { Speaker } from "@polybgp/speaker";

/** Stands for one running `announce --ephemeral`. */
export type Holder = Set<string>;

/** The routes that last as long as a client. Of several for a prefix, the latest is announced. */
export class EphemeralRoutes {
  private readonly speaker: Speaker;
  private readonly held: Map<string, Map<Holder, LocalRoute>> = new Map();

  constructor(speaker: Speaker) {
    this.speaker = speaker;
  }

  /** How many prefixes are held. */
  get size(): number {
    return this.held.size;
  }

  has(prefix: string): boolean {
    return this.held.has(prefix);
  }

  /** Throws a `ValueError`, and then holds nothing more. */
  hold(holder: Holder, route: LocalRoute): void {
    this.speaker.announce(route);
    const routes: Map<Holder, LocalRoute> = this.held.get(route.prefix) ?? new Map();
    routes.delete(holder);
    this.held.set(route.prefix, routes.set(holder, route));
    holder.add(route.prefix);
  }

  /** Says whether the holder had the prefix. Its route gives way to another holder's, or goes. */
  release(holder: Holder, prefix: string): boolean {
    const routes: Map<Holder, LocalRoute> | undefined = this.held.get(prefix);
    holder.delete(prefix);
    if (!routes?.delete(holder)) return false;
    const latest: LocalRoute | undefined = [...routes.values()].at(-1);
    if (latest) {
      this.speaker.announce(latest);
    } else {
      this.held.delete(prefix);
      this.speaker.withdraw(prefix);
    }
    return true;
  }

  /** A lasting command or the configuration has taken the prefix over. */
  forget(prefix: string): void {
    this.held.delete(prefix);
  }
}
