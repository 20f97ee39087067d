import { isDeepStrictEqual } from "node:util";
import { isLoopback } from "../addresses.js";
import { type Neighbour, NextHops } from "../peer/next-hops.js";
import type { InterfaceAddress, InterfaceState } from "../platform.js";
import type { Links } from "./links.js";

/** The seconds after which `returned` is repeated, as the far end may still be testing its address. */
const REMINDERS: readonly number[] = [1, 3];

/** Who hears of a peer's link. */
export interface LinkWatcher {
  /** The link that the peer was on has lost its carrier, or is gone. */
  lost(reason: string): void;
  /** The peer's link can carry a connection again. It is called three times. */
  returned(): void;
  /** Our addresses have changed, and so our next hops may have. */
  readdressed(): void;
}

/** Follows the link that we share with one peer. A peer that is several hops away has none. */
export class PeerLink {
  private readonly links: Links;
  private readonly peer: Neighbour;
  private readonly watcher: LinkWatcher;
  private current: NextHops | undefined;
  private basis: readonly InterfaceAddress[] = [];
  private told: readonly InterfaceAddress[] = [];
  /** The peer's link, while it is up. */
  private link: InterfaceState | undefined;
  private isReady = false;
  private unfollow: (() => void) | undefined;
  private reminders: (() => void)[] = [];

  constructor(links: Links, peer: Neighbour, watcher: LinkWatcher) {
    this.links = links;
    this.peer = peer;
    this.watcher = watcher;
  }

  /** As they now are. */
  get nextHops(): NextHops {
    // Loopback stays as it is, and a table's worth of UPDATEs need not ask again each second.
    if (this.current && isLoopback(this.peer.address)) return this.current;
    const { addresses } = this.links;
    if (!this.current || addresses !== this.basis) {
      this.basis = addresses;
      this.current = new NextHops(addresses, this.peer, this.links.states);
    }
    return this.current;
  }

  follow(): void {
    if (this.unfollow || isLoopback(this.peer.address)) return;
    this.unfollow = this.links.follow((): void => this.changed());
    if (this.links.isLive) this.look();
  }

  leave(): void {
    this.unfollow?.();
    this.unfollow = undefined;
    this.forgetReminders();
  }

  private look(): void {
    const { linkName, canConnect } = this.nextHops;
    const link: InterfaceState | undefined = linkName ? this.links.find(linkName) : undefined;
    this.link = link?.up ? link : undefined;
    this.isReady = this.link !== undefined && canConnect;
    this.told = this.links.addresses;
  }

  private changed(): void {
    const { link, isReady, told } = this;
    this.look();
    const loss: string | undefined = link && this.whyLost(link);
    if (loss) {
      this.forgetReminders();
      this.watcher.lost(loss);
    }
    if (!isDeepStrictEqual(told, this.told)) this.watcher.readdressed();
    if (!this.unfollow || !this.isReady || (isReady && !loss)) return;
    const remind = (): void => this.watcher.returned();
    this.forgetReminders();
    this.reminders = REMINDERS.map((seconds: number): (() => void) =>
      this.links.clock.after(seconds, remind),
    );
    remind();
  }

  private whyLost({ name, index }: InterfaceState): string | undefined {
    const now: InterfaceState | undefined = this.links.find(name);
    if (now && index && now.index && now.index !== index) return `the link ${name} was made again`;
    if (!now?.up) return `the link ${name} went down`;
    return this.link ? undefined : `the link ${name} no longer has an address in the peer's subnet`;
  }

  private forgetReminders(): void {
    for (const cancel of this.reminders.splice(0)) cancel();
  }
}
