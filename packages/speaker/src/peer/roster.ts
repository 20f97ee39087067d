import { ValueError } from "@polybgp/core";
import { covers, type Prefix } from "@polybgp/core/toolkit";
import { BGP_PORT, hostPrefix, normalAddress } from "../addresses.js";
import { differenceOf } from "../config/difference.js";
import type { PeerPlan, Plan, RangePlan } from "../config/plan.js";
import type { Context } from "../context.js";
import type { Arrival } from "../platform.js";
import type { ConfigurationChanges, Difference } from "../types.js";
import { Lobby } from "./lobby.js";
import { Peer, type PeerWatcher } from "./peer.js";

/** 10.0.0.0/9, which only a classless version can say. */
const SUBNET = ["ipv4", 0x0a000000, 9] as const;

/** The seconds that a peer from a range is remembered, with its negotiation and its idle hold. */
const REMEMBERED: number = 120;

function isClassful({ exchange }: Peer): boolean {
  return exchange?.connection.agreement.writer.refuse(...SUBNET) !== undefined;
}

/** One that was disabled stays, or it would simply come back. */
function isGone({ plan, enabled, isVacant }: Peer): boolean {
  return plan.range !== undefined && enabled && isVacant;
}

/** The peers: those configured, and those that have come from a range. */
export class Roster implements PeerWatcher {
  private readonly context: Context;
  private readonly lobby: Lobby;
  private readonly byName: Map<string, Peer> = new Map();
  private readonly byAddress: Map<string, Peer[]> = new Map();
  private configured: Plan["peers"] = new Map();
  private ranges: Plan["peerRanges"] = new Map();
  private running = false;

  constructor(context: Context) {
    this.context = context;
    this.lobby = new Lobby(context, (arrival: Arrival): Peer[] => this.candidates(arrival));
  }

  /** Leaves out those that came from a range and have gone. */
  get present(): Peer[] {
    return this.peers.filter((peer: Peer): boolean => !isGone(peer));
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

  stop(message?: string): void {
    this.running = false;
    this.lobby.clear();
    for (const peer of this.peers) {
      peer.stop("shutdown", message);
      if (peer.plan.range) this.remove(peer);
    }
  }

  enable(peer: Peer): void {
    peer.enabled = true;
    if (this.running) peer.start();
  }

  configure({ peers, peerRanges }: Plan): Pick<ConfigurationChanges, "peers" | "peerRanges"> {
    const { added, removed, changed } = differenceOf(this.configured, peers);
    const ranges: Difference = differenceOf(this.ranges, peerRanges);
    const taken: Set<string> = new Set(peers.keys());
    for (const { address } of peers.values()) taken.add(address);
    this.configured = peers;
    this.ranges = peerRanges;

    const reset: string[] = [];
    for (const peer of this.peers) {
      const { name, address, range } = peer.plan;
      const plan: PeerPlan | undefined = range ? this.planFromRange(address) : peers.get(name);
      if (!plan || (range && taken.has(name))) {
        this.remove(peer);
      } else if (range) {
        peer.configure(plan);
      } else if (changed.includes(name) && peer.configure(plan)) {
        reset.push(name);
      }
    }
    this.byAddress.clear();
    for (const peer of this.peers) this.index(peer);
    for (const [name, plan] of peers) if (!this.byName.has(name)) this.add(plan);
    const stayed: string[] = changed.filter((name: string): boolean => !reset.includes(name));
    return { peers: { added, removed, changed: stayed, reset }, peerRanges: ranges };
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
  }

  established(peer: Peer): void {
    if (!peer.plan.internal) return;
    const other: Peer | undefined = this.peers.find(
      (one: Peer): boolean =>
        one.plan.internal && one.exchange !== undefined && isClassful(one) !== isClassful(peer),
    );
    if (!other) return;
    const message: string = `internal peers ${peer.plan.name} and ${other.plan.name} mix BGP-4 with an older version, so they can choose differently and loop (RFC 1772 §8.2)`;
    peer.journal.log("warn", "mixed-versions", message);
  }

  vacated(peer: Peer): void {
    if (!isGone(peer) || this.named(peer.plan.name) !== peer) return;
    peer.timers.set("forget", REMEMBERED, (): void => {
      if (isGone(peer)) this.remove(peer);
    });
  }

  private atAddress(text: string): readonly Peer[] {
    try {
      return this.byAddress.get(normalAddress(text)) ?? [];
    } catch {
      return [];
    }
  }

  private candidates({ endpoints }: Arrival): Peer[] {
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
    const cause: string = refusal ?? `${localAddress} is not that peer's local address`;
    const message: string = `turned away a connection from ${remoteAddress}: ${cause}`;
    this.context.log.limited("", { level: "warn", event: "unknown-peer", message });
  }

  private rangeOf(address: string): [string, RangePlan] | undefined {
    if (this.ranges.size === 0) return undefined;
    const host: Prefix = hostPrefix(address);
    let longest: [string, RangePlan] | undefined;
    for (const entry of this.ranges) {
      const { prefix } = entry[1];
      if (covers(prefix, host) && prefix.length > (longest?.[1].prefix.length ?? -1))
        longest = entry;
    }
    return longest;
  }

  private planFromRange(address: string): PeerPlan | undefined {
    const found: [string, RangePlan] | undefined = this.rangeOf(address);
    return (
      found && { ...found[1].profile, name: address, address, port: BGP_PORT, range: found[0] }
    );
  }

  /** Makes a peer for an address, or says why not. */
  private addFromRange(address: string): string | undefined {
    const plan: PeerPlan | undefined = this.planFromRange(address);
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
    this.byName.set(plan.name, peer);
    this.index(peer);
    if (this.running) peer.start();
  }

  private index(peer: Peer): void {
    const { address } = peer.plan;
    this.byAddress.set(address, [...(this.byAddress.get(address) ?? []), peer]);
  }

  private remove(peer: Peer): void {
    const { name, address, range } = peer.plan;
    this.byName.delete(name);
    // A peer from a range has its address to itself; `configure` indexes the others anew.
    if (range) this.byAddress.delete(address);
    peer.stop("deconfigured");
    peer.timers.clearAll();
  }
}
