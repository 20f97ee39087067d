import { ValueError } from "@polybgp/core";
import { covers, type Prefix } from "@polybgp/core/toolkit";
import { BGP_PORT, hostPrefix, normalAddress } from "../addresses.js";
import type { PeerChanges } from "../config/difference.js";
import type { PeerPlan, Plan, RangePlan } from "../config/plan.js";
import type { Context } from "../context.js";
import type { Arrival } from "../platform.js";
import { isClassful } from "./advice.js";
import { Lobby } from "./lobby.js";
import { Peer, type PeerWatcher } from "./peer.js";

/** The seconds that a peer from a range is remembered, with its negotiation and its idle hold. */
const REMEMBERED: number = 120;

/** One that was disabled or drained stays, or it would simply come back as it was. */
function isGone({ plan, enabled, drained, isVacant, isRestarting }: Peer): boolean {
  return plan.range !== undefined && enabled && !drained && isVacant && !isRestarting;
}

function planFromRange(ranges: Plan["peerRanges"], address: string): PeerPlan | undefined {
  if (ranges.size === 0) return undefined;
  const host: Prefix = hostPrefix(address);
  let longest: [string, RangePlan] | undefined;
  for (const entry of ranges) {
    const { prefix } = entry[1];
    if (covers(prefix, host) && prefix.length > (longest?.[1].prefix.length ?? -1)) longest = entry;
  }
  return (
    longest && { ...longest[1].profile, name: address, address, port: BGP_PORT, range: longest[0] }
  );
}

/** The peers: those configured, and those that have come from a range. */
export class Roster implements PeerWatcher {
  readonly changed: () => void;
  private readonly context: Context;
  private readonly lobby: Lobby;
  private readonly byName: Map<string, Peer> = new Map();
  private readonly byAddress: Map<string, Peer[]> = new Map();
  private ranges: Plan["peerRanges"] = new Map();
  private running = false;

  /** `changed` is called when a peer comes, goes, or changes its standing. */
  constructor(context: Context, changed: () => void) {
    this.context = context;
    this.changed = changed;
    this.lobby = new Lobby(context, (arrival: Arrival): Peer[] => this.candidates(arrival));
  }

  /** Leaves out those that came from a range and have gone. */
  get present(): Peer[] {
    return this.peers.filter((peer: Peer): boolean => !isGone(peer));
  }

  /** The names of the configured peers that may come up. */
  get expected(): string[] {
    return this.peers
      .filter(({ plan, enabled }: Peer): boolean => enabled && !plan.range)
      .map(({ plan }: Peer): string => plan.name);
  }

  private get peers(): Peer[] {
    return [...this.byName.values()];
  }

  named(name: string): Peer | undefined {
    return this.byName.get(name);
  }

  /** The peer of a name or an address. Throws a `ValueError`. */
  find(text: string): Peer {
    const named: Peer | undefined = this.byName.get(text);
    const peers: readonly Peer[] = named ? [named] : this.atAddress(text);
    if (peers.length === 1) return peers[0];
    if (peers.length === 0) throw new ValueError(`there is no peer ${JSON.stringify(text)}`);
    const names: string[] = peers.map(({ plan }: Peer): string => plan.name);
    throw new ValueError(`several peers are at ${text}; name one of ${names.join(", ")}`);
  }

  start(): void {
    this.running = true;
    for (const peer of this.peers) peer.start();
  }

  stop(message?: string, graceful?: boolean): void {
    this.running = false;
    this.lobby.clear();
    for (const peer of this.peers) {
      peer.stop("shutdown", message, graceful);
      if (peer.plan.range) this.remove(peer);
    }
  }

  /** The plan that each peer would follow under a new configuration. One with none would go. */
  successors(
    { peers, peerRanges }: Plan,
    { successors }: PeerChanges,
  ): Map<Peer, PeerPlan | undefined> {
    const taken: Set<string> = new Set(peers.keys());
    for (const { address } of peers.values()) taken.add(address);
    const planOf = ({ name, address, range }: PeerPlan): PeerPlan | undefined => {
      if (!range) return successors.get(name);
      return taken.has(name) ? undefined : planFromRange(peerRanges, address);
    };
    return new Map(
      this.peers.map((peer: Peer): [Peer, PeerPlan | undefined] => [peer, planOf(peer.plan)]),
    );
  }

  configure(next: Plan, changes: PeerChanges): void {
    const successors: Map<Peer, PeerPlan | undefined> = this.successors(next, changes);
    const touched: Set<string> = new Set([...changes.changed, ...changes.reset]);
    this.ranges = next.peerRanges;
    // Two peers may swap names, so every name that changes is freed first.
    for (const [peer, plan] of successors) {
      if (!plan) this.remove(peer);
      else if (plan.name !== peer.plan.name) peer.giveUpName();
    }
    this.byName.clear();
    this.byAddress.clear();
    for (const [peer, plan] of successors) {
      if (!plan) continue;
      if (plan.range || touched.has(plan.name)) peer.configure(plan);
      this.index(peer);
    }
    for (const [name, plan] of next.peers) if (!this.byName.has(name)) this.add(plan);
  }

  /** Gives a connection to its peer, or turns it away. */
  admit(arrival: Arrival): void {
    const { remoteAddress } = arrival.endpoints;
    const refusal: string | undefined = this.byAddress.has(remoteAddress)
      ? undefined
      : this.addFromRange(remoteAddress);
    const peers: Peer[] = this.running ? this.candidates(arrival) : [];
    if (peers.length === 1) peers[0].accept(arrival);
    else if (peers.length > 1) this.lobby.enter(arrival);
    else this.turnAway(arrival, refusal);
    // One that was made for a connection which it then refused must not stay for ever.
    for (const peer of this.byAddress.get(remoteAddress) ?? [])
      if (peer.isVacant) this.vacated(peer);
  }

  established(peer: Peer): void {
    if (!peer.plan.internal || !peer.connection) return;
    const classful: boolean = isClassful(peer.connection.agreement);
    const other: Peer | undefined = this.peers.find(
      ({ plan, connection }: Peer): boolean =>
        plan.internal && connection !== undefined && isClassful(connection.agreement) !== classful,
    );
    if (!other) return;
    const message: string = `internal peers ${peer.plan.name} and ${other.plan.name} mix BGP-4 with an older version, so they can choose differently and loop (RFC 1772 §8.2)`;
    peer.journal.log("warn", "mixed-versions", message);
  }

  vacated(peer: Peer): void {
    if (!peer.plan.range || this.named(peer.plan.name) !== peer) return;
    peer.timers.set("forget", REMEMBERED, (): void => {
      if (isGone(peer)) this.remove(peer);
      else if (peer.isRestarting) this.vacated(peer);
    });
  }

  private atAddress(text: string): readonly Peer[] {
    try {
      return this.byAddress.get(normalAddress(text)) ?? [];
    } catch {
      return [];
    }
  }

  private candidates(arrival: Arrival): Peer[] {
    return this.atEndpoints(arrival).filter(
      ({ plan }: Peer): boolean => arrival.meets?.(plan.protection) ?? true,
    );
  }

  private atEndpoints({ endpoints }: Arrival): Peer[] {
    return (this.byAddress.get(endpoints.remoteAddress) ?? []).filter(
      ({ plan: { localAddress = endpoints.localAddress } }: Peer): boolean =>
        localAddress === endpoints.localAddress,
    );
  }

  private turnAway(arrival: Arrival, refusal: string | undefined): void {
    const { remoteAddress, localAddress } = arrival.endpoints;
    arrival.refuse();
    if (!this.running) return;
    for (const peer of this.byAddress.get(remoteAddress) ?? []) {
      if (peer.plan.peering.trackTcpState) peer.handle({ type: "request-invalid" });
    }
    const cause: string =
      this.atEndpoints(arrival).length > 0
        ? "it came from beyond the ttl-security limit, or without the password"
        : (refusal ?? `${localAddress} is not that peer's local address`);
    const message: string = `turned away a connection from ${remoteAddress}: ${cause}`;
    this.context.log.limited("", { level: "warn", event: "unknown-peer", message });
  }

  /** Makes a peer for an address, or says why not. */
  private addFromRange(address: string): string | undefined {
    const plan: PeerPlan | undefined = planFromRange(this.ranges, address);
    if (!plan?.range || !this.running || this.byName.has(address))
      return "no peer has that address";
    const most: number = this.ranges.get(plan.range)?.maxPeers ?? 0;
    const present: Peer[] = this.peers.filter(
      (peer: Peer): boolean => peer.plan.range === plan.range,
    );
    if (present.length >= most) {
      const gone: Peer | undefined = present.find(isGone);
      if (!gone) return `the range ${plan.range} already has its ${most} peers`;
      this.remove(gone);
    }
    this.add(plan);
    return undefined;
  }

  private add(plan: PeerPlan): void {
    const peer: Peer = new Peer(this.context, plan, this);
    this.index(peer);
    if (this.running) peer.start();
    this.changed();
  }

  private index(peer: Peer): void {
    const { name, address } = peer.plan;
    this.byName.set(name, peer);
    this.byAddress.set(address, [...(this.byAddress.get(address) ?? []), peer]);
  }

  private remove(peer: Peer): void {
    const { name, address, range } = peer.plan;
    this.byName.delete(name);
    // A peer from a range has its address to itself; `configure` indexes the others anew.
    if (range) this.byAddress.delete(address);
    peer.stop("deconfigured");
    peer.timers.clearAll();
    this.changed();
  }
}
