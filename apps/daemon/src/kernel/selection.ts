import { type Policy, RouteFilter } from "@polybgp/rib";
import type { PeerStatus, Speaker, TableRoute } from "@polybgp/speaker";
import { type Choice, Choices } from "./next-hops.js";

/** What a route's peer adds to it. */
type Sender = Pick<PeerStatus, "address" | "group" | "version">;

/** Says which of a speaker's best routes go into the kernel, and where they lead. */
export class Selection {
  private readonly speaker: Speaker;
  private readonly choices: Choices = new Choices(
    (route: TableRoute): string | undefined => this.senderOf(route)?.address,
  );
  private readonly senders: Map<string, Sender | undefined> = new Map();
  private filter: RouteFilter | undefined;

  constructor(speaker: Speaker, policy: Policy) {
    this.speaker = speaker;
    this.configure(policy);
    speaker.on("peer-up", (): void => this.senders.clear());
  }

  configure(policy: Policy): void {
    const localAs: number = this.speaker.as;
    this.filter =
      policy === "accept" ? undefined : new RouteFilter(policy, { side: "export", localAs });
    this.senders.clear();
  }

  /** Where a best route and its equals lead, whatever the policy. */
  chosen(routes: readonly TableRoute[]): Choice | undefined {
    return this.choices.of(routes);
  }

  /** The same after the policy, which may set a next hop. A rejected best route rejects them all. */
  exported(routes: readonly TableRoute[], chosen: Choice | undefined): Choice | undefined {
    const { filter } = this;
    if (!filter) return chosen;
    const passed: TableRoute[] = [];
    for (const route of routes) {
      const { address, group, version }: Partial<Sender> = this.senderOf(route) ?? {};
      const { accepted, route: edited } = filter.run({
        ...route,
        address,
        version,
        groups: group ? [group] : [],
      });
      const { nextHop, linkLocalNextHop } = edited;
      if (accepted) passed.push({ ...route, nextHop, linkLocalNextHop });
      else if (passed.length === 0) return undefined;
    }
    return this.choices.of(passed);
  }

  private senderOf({ source, from }: TableRoute): Sender | undefined {
    if (source !== "peer") return undefined;
    if (!this.senders.has(from)) {
      try {
        this.senders.set(from, this.speaker.peer(from));
      } catch {
        // The peer has been removed, and its routes are about to follow.
        return undefined;
      }
    }
    return this.senders.get(from);
  }
}
