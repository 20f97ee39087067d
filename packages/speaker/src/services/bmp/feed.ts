import { hostname } from "node:os";
import { type BmpMessage, encode, InformationType, RouteWriter, standInOpen } from "@polybgp/bmp";
import { type Closure, type Family, OctetWriter, type RouteChange } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import type { AttachedPeer } from "@polybgp/rib";
import type { BmpSettings } from "../../config/keys/services.js";
import type { Context } from "../../context.js";
import type { Stream } from "../../platform.js";
import { type Identity, type MonitoredPeer, type PeerView, stamped } from "./monitored-peer.js";

/** Messages are gathered to this many octets for one write. */
const BATCH: number = 64 * 1024;
/** The first dump goes on only while less than this waits for the collector. */
const DUMP_MARK: number = 256 * 1024;
/** The seconds that the dump may take before peers get their turn. */
const SLICE = 0.004;
/** RFC 7854 §5: we do not know when the routes that are dumped arrived. */
const UNKNOWN_TIME = 0;
/** RFC 7854 §4.5. */
const REASON = 1;
const CLOSED = 0;
const WALKS = { "pre-policy": "received", "post-policy": "accepted", out: "advertised" } as const;

/** Who we are, and whom we have as peers. */
export interface Router {
  readonly as: number;
  readonly routerId: string;
  readonly peers: ReadonlyMap<unknown, MonitoredPeer>;
}

/**
 * All that one connection to a collector is sent: the state when it began, at the collector's
 * pace, and every change since, as it happens (RFC 7854 §9).
 */
export class Feed {
  private readonly context: Context;
  private readonly stream: Stream;
  private readonly views: BmpSettings["monitor"];
  private readonly onWrite: (length: number) => void;
  private readonly out: OctetWriter = new OctetWriter(2 * BATCH);
  private readonly locRib: RouteWriter | undefined;
  /** The peers whose earlier routes have yet to be sent. */
  private readonly undumped: Set<MonitoredPeer>;
  private dump: Iterator<void> | undefined;
  /** When the gathered messages were begun. Asking for each would cost more than writing it. */
  private batchTime: number | undefined;
  private isAwake = false;
  private ended = false;

  constructor(
    context: Context,
    stream: Stream,
    views: BmpSettings["monitor"],
    { as, routerId, peers }: Router,
    onWrite: (length: number) => void,
  ) {
    this.context = context;
    this.stream = stream;
    this.views = views;
    this.onWrite = onWrite;
    this.undumped = new Set(peers.values());
    const information = [
      { type: InformationType.SYS_DESCR, text: `polybgp, AS ${as}, router ID ${routerId}` },
      { type: InformationType.SYS_NAME, text: hostname() },
    ] as const;
    this.send({ version: 3, type: "initiation", information });
    for (const peer of this.undumped) this.up(peer);
    this.locRib = views.includes("loc-rib") ? this.openLocRib(as, routerId) : undefined;
    this.dump = this.dumpAll();
  }

  get isDumping(): boolean {
    return this.dump !== undefined;
  }

  up(peer: MonitoredPeer): void {
    this.send(peer.up());
  }

  down(peer: MonitoredPeer, closure: Closure): void {
    this.undumped.delete(peer);
    this.send(peer.down(closure));
  }

  statistics(peer: MonitoredPeer, table: AttachedPeer): void {
    this.send(peer.statistics(table));
  }

  routes(peer: MonitoredPeer, view: PeerView, change: RouteChange): void {
    if (this.views.includes(view)) peer.writers[view].routes(this.out, change, this.begin());
  }

  endOfRib(peer: MonitoredPeer, family: Family): void {
    if (this.undumped.has(peer)) return;
    for (const view of ["pre-policy", "post-policy"] as const) {
      if (this.views.includes(view)) peer.writers[view].endOfRib(this.out, family, this.begin());
    }
  }

  sent(peer: MonitoredPeer, octets: Uint8Array): void {
    if (this.views.includes("out")) peer.writeSent(this.out, octets, this.begin());
  }

  best(change: RouteChange): void {
    this.locRib?.routes(this.out, change, this.begin());
  }

  /** Has the next turn write what is gathered, and go on with the dump. */
  wake(): void {
    if (this.isAwake) return;
    this.isAwake = true;
    this.context.clock.defer((): void => {
      this.isAwake = false;
      this.context.attempt("reporting to a BMP collector", (): void => this.turn());
    });
  }

  /** Sends no more. A planned end is announced first. */
  end(planned: boolean): void {
    if (planned) {
      this.send({ version: 3, type: "termination", information: [{ type: REASON, code: CLOSED }] });
      this.flush();
    }
    this.ended = true;
    this.dump = undefined;
  }

  /** Makes room for a message, and gives its time. */
  private begin(): number {
    if (this.out.length >= BATCH) this.flush();
    this.wake();
    this.batchTime ??= Date.now();
    return this.batchTime;
  }

  private send(message: BmpMessage): void {
    this.begin();
    this.out.octets(encode(message));
  }

  private flush(): void {
    const octets: Uint8Array = this.out.take();
    this.batchTime = undefined;
    if (this.ended || octets.length === 0) return;
    this.stream.write(octets);
    this.onWrite(octets.length);
  }

  private turn(): void {
    const { clock } = this.context;
    const end: number = clock.now() + SLICE;
    while (this.dump && this.stream.backlog < DUMP_MARK && clock.now() < end) {
      if (this.dump.next().done) this.dump = undefined;
      if (this.out.length >= BATCH) this.flush();
    }
    this.flush();
    if (this.dump && this.stream.backlog < DUMP_MARK) this.wake();
  }

  /** RFC 9069 §5.2. */
  private openLocRib(as: number, identifier: string): RouteWriter {
    const identity: Identity = { type: 3, address: "0.0.0.0", as, identifier };
    const open: string = standInOpen({ as, identifier, holdTime: 0, families: FAMILIES });
    this.send({
      version: 3,
      type: "peer-up",
      peer: stamped(identity),
      localAddress: identity.address,
      localPort: 0,
      remotePort: 0,
      sentOpen: open,
      receivedOpen: open,
      information: [{ type: InformationType.TABLE_NAME, text: "global" }],
    });
    return new RouteWriter({ ...identity, flags: 0 });
  }

  /** Each route is written in the step that reads it, so that no later change can be overtaken. */
  private *dumpAll(): Generator<void> {
    const { rib } = this.context;
    for (const peer of this.undumped) {
      const isUp = (): boolean => this.undumped.has(peer);
      for (const view of this.views) {
        if (view === "loc-rib" || !isUp()) continue;
        const { name, agreement } = peer.connection;
        yield* this.dumpView(
          rib.walk(WALKS[view], name),
          peer.writers[view],
          agreement.families,
          isUp,
        );
      }
      this.undumped.delete(peer);
    }
    if (this.locRib)
      yield* this.dumpView(rib.walk("best"), this.locRib, FAMILIES, (): boolean => true);
  }

  private *dumpView(
    changes: Iterable<RouteChange | undefined>,
    writer: RouteWriter,
    families: readonly Family[],
    isUp: () => boolean,
  ): Generator<void> {
    for (const change of changes) {
      if (change) writer.routes(this.out, change, UNKNOWN_TIME);
      yield;
      if (!isUp()) return;
    }
    for (const family of families) writer.endOfRib(this.out, family, UNKNOWN_TIME);
  }
}
