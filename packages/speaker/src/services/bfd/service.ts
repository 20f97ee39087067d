import { randomInt } from "node:crypto";
import { type BfdPacket, type BfdTiming, decodePacket } from "@polybgp/bfd";
import { zoneOf } from "../../addresses.js";
import type { PeerPlan, Plan } from "../../config/plan.js";
import type { Context } from "../../context.js";
import type { NetworkError } from "../../errors.js";
import type { PeerStatus } from "../../types.js";
import type { ServedPeer, Service, ServiceHost } from "../service.js";
import { Monitor, type Station } from "./monitor.js";
import { type Path, Receivers } from "./receivers.js";
import type { BfdStatus } from "./status.js";
import { Transmitter } from "./transmitter.js";

const HOLD = "bfd";
/** The most seconds that a failure keeps a peer down: some routers start BFD only once BGP is up. */
const LONGEST_HOLD = 10;
/** The seconds for which a session that is no longer wanted says so (RFC 5880 §6.8.16). */
const FAREWELL = 3;
/** The seconds between attempts to open a socket. */
const RETRY = 1;

/** One session, and the peers that rely on it. */
interface Watch {
  readonly monitor: Monitor;
  peers: ServedPeer[];
  cancelHold?: () => void;
  cancelFarewell?: () => void;
}

function pathOf({ address, localAddress, settings: { bfd } }: PeerPlan): Path | undefined {
  return bfd && { address, localAddress, multihop: bfd.multihop };
}

const keyOf = ({ address, localAddress, multihop }: Path): string =>
  `${address} ${localAddress} ${multihop}`;

/** RFC 5882 §4.1: peers that share a session get the timing that detects a failure soonest. */
function timingOf(peers: readonly ServedPeer[]): BfdTiming {
  return peers
    .flatMap(({ plan }: ServedPeer): BfdTiming | [] => plan.settings.bfd ?? [])
    .sort(
      (a: BfdTiming, b: BfdTiming): number => a.interval * a.multiplier - b.interval * b.multiplier,
    )[0];
}

/** Watches the path to each peer that has `bfd`, and closes the peer when it fails (RFC 5882). */
export class BfdService implements Service<BfdStatus[]>, Station {
  readonly context: Context;
  readonly transmitter: Transmitter;
  readonly receivers: Receivers = new Receivers((octets: Uint8Array, path: Path): void =>
    this.receive(octets, path),
  );
  private readonly host: ServiceHost;
  private readonly byKey: Map<string, Watch> = new Map();
  private readonly byDiscriminator: Map<number, Watch> = new Map();
  private readonly byAddress: Map<string, Monitor[]> = new Map();
  private cancelRetry: (() => void) | undefined;
  private unfollow: (() => void) | undefined;

  constructor(host: ServiceHost) {
    this.host = host;
    this.context = host.context;
    this.transmitter = new Transmitter((error: unknown): void =>
      this.context.reportFailure("sending BFD packets", error),
    );
  }

  async start({ peers }: Plan): Promise<void> {
    const paths: Path[] = [...peers.values()].flatMap(
      (plan: PeerPlan): Path | [] => pathOf(plan) ?? [],
    );
    this.receivers.serve(paths);
    for (const path of paths) {
      const failure: NetworkError | undefined = this.receivers.failureOf(path);
      if (!failure || failure.code === "EADDRNOTAVAIL") continue;
      await this.stop();
      throw failure;
    }
  }

  configure(): void {
    this.peersChanged();
  }

  /** Each peer is told that the session ends on purpose, so that it takes no action of its own. */
  async stop(): Promise<void> {
    this.cancelRetry?.();
    this.unfollow?.();
    for (const watch of this.byKey.values()) {
      watch.monitor.handle({ type: "stop" });
      this.release(watch);
      this.remove(watch);
    }
    this.receivers.serve([]);
    await this.transmitter.end();
  }

  status(): BfdStatus[] {
    return this.host
      .peers()
      .flatMap((peer: ServedPeer): BfdStatus | [] => this.describe(peer)?.bfd ?? []);
  }

  describe(peer: ServedPeer): Pick<PeerStatus, "bfd"> | undefined {
    const path: Path | undefined = pathOf(peer.plan);
    const watch: Watch | undefined = path && this.byKey.get(keyOf(path));
    return watch?.peers.includes(peer)
      ? { bfd: { peer: peer.plan.name, ...watch.monitor.status } }
      : undefined;
  }

  peersChanged(): void {
    const wanted: Map<string, { path: Path; peers: ServedPeer[] }> = new Map();
    for (const peer of this.host.peers()) {
      const path: Path | undefined = peer.enabled ? pathOf(peer.plan) : undefined;
      if (!path) continue;
      wanted.set(keyOf(path), { path, peers: [...(wanted.get(keyOf(path))?.peers ?? []), peer] });
      // A link-local address means another link once its interface has been made again.
      if (zoneOf(path.address))
        this.unfollow ??= this.context.links.follow((): void => this.peersChanged());
    }
    for (const [key, watch] of this.byKey) this.assign(watch, wanted.get(key)?.peers ?? []);
    this.receivers.serve([...wanted.values()].map(({ path }: { path: Path }): Path => path));
    this.byAddress.clear();
    this.cancelRetry?.();
    this.cancelRetry = undefined;
    for (const [key, { path, peers }] of wanted)
      this.run(this.byKey.get(key) ?? this.add(path, peers));
  }

  changed(monitor: Monitor, failed: boolean): void {
    const watch: Watch | undefined = this.byDiscriminator.get(monitor.session.discriminator);
    const { state, diagnostic } = monitor.status;
    if (!watch || state === "init" || state === "admin-down") return;
    const reason = `BFD went down: ${diagnostic}`;
    for (const peer of watch.peers) {
      if (failed) this.log(peer, "warn", "bfd-down", reason);
      else if (state === "up") this.log(peer, "info", "bfd-up", "BFD is up");
      // RFC 5882 §4.3.2: BFD ends with a peer's restart, which says nothing of its forwarding.
      if (failed && !peer.isRestarting) peer.holdDown(HOLD, { cease: "bfd-down", reason });
    }
    if (state === "up") this.release(watch);
    if (!failed) return;
    watch.cancelHold?.();
    watch.cancelHold = this.context.clock.after(LONGEST_HOLD, (): void => this.release(watch));
  }

  discarded(monitor: Monitor, reason: string): void {
    const [peer] = this.byDiscriminator.get(monitor.session.discriminator)?.peers ?? [];
    if (peer) this.log(peer, "warn", "bfd-discarded", `discarded a BFD packet: ${reason}`);
  }

  private log({ plan }: ServedPeer, level: "info" | "warn", event: string, message: string): void {
    this.context.log.limited(plan.range ?? plan.name, { level, event, message, peer: plan.name });
  }

  private add(path: Path, peers: ServedPeer[]): Watch {
    let discriminator: number;
    do discriminator = randomInt(1, 2 ** 32);
    while (this.byDiscriminator.has(discriminator));
    const watch: Watch = {
      monitor: new Monitor(this, path, timingOf(peers), discriminator),
      peers,
    };
    this.byKey.set(keyOf(path), watch);
    this.byDiscriminator.set(discriminator, watch);
    return watch;
  }

  private assign(watch: Watch, peers: ServedPeer[]): void {
    for (const peer of watch.peers)
      if (watch.cancelHold && !peers.includes(peer)) peer.release(HOLD);
    watch.peers = peers;
    if (peers.length > 0) {
      watch.cancelFarewell?.();
      watch.cancelFarewell = undefined;
    } else if (!watch.cancelFarewell) {
      watch.monitor.handle({ type: "stop" });
      watch.cancelFarewell = this.context.clock.after(FAREWELL, (): void => this.remove(watch));
    }
  }

  private run({ monitor, peers }: Watch): void {
    const { error: before } = monitor.status;
    // The peer knows us by the address that BGP uses.
    monitor.run(
      timingOf(peers),
      monitor.path.localAddress ?? peers[0].connection?.endpoints.localAddress,
    );
    const { remoteAddress } = monitor;
    this.byAddress.set(remoteAddress, [...(this.byAddress.get(remoteAddress) ?? []), monitor]);
    const { error } = monitor.status;
    if (!error) return;
    if (error !== before) this.log(peers[0], "warn", "bfd-failed", `BFD cannot run yet: ${error}`);
    this.cancelRetry ??= this.context.clock.after(RETRY, (): void => this.peersChanged());
  }

  private release(watch: Watch): void {
    watch.cancelHold?.();
    watch.cancelHold = undefined;
    for (const peer of watch.peers) peer.release(HOLD);
  }

  private remove({ monitor, cancelHold, cancelFarewell }: Watch): void {
    cancelHold?.();
    cancelFarewell?.();
    monitor.close();
    this.byKey.delete(keyOf(monitor.path));
    this.byDiscriminator.delete(monitor.session.discriminator);
  }

  /** Finds a packet's session (RFC 5880 §6.8.6, RFC 5881 §3, RFC 5883 §4.1). */
  private receive(octets: Uint8Array, { address, localAddress, multihop }: Path): void {
    const packet: BfdPacket | string = decodePacket(octets);
    const ofSender: Monitor | undefined = this.byAddress
      .get(address)
      ?.find(
        ({ path }: Monitor): boolean =>
          path.multihop === multihop && (!localAddress || localAddress === path.localAddress),
      );
    if (typeof packet === "string") {
      ofSender?.discard(packet);
      return;
    }
    const named: Monitor | undefined = this.byDiscriminator.get(packet.yourDiscriminator)?.monitor;
    // Only the TTL vouches for a packet from another address, and only over one hop.
    const isSound: boolean =
      named?.path.multihop === multihop && (!multihop || named.remoteAddress === address);
    if (named && !isSound) ofSender?.discard("its Your Discriminator is that of another session");
    else (named ?? ofSender)?.handle({ type: "packet", packet });
  }
}
