import { constants } from "node:os";
import { parsePrefix } from "@polybgp/core/toolkit";
import { claimTable } from "./claim.js";
import { describeErrno, KernelError } from "./libc.js";
import { AF, messagesOf, Type } from "./netlink/messages.js";
import { At, NextHopObjects, type Place, readRoute, tableOf, weightOf } from "./netlink/routes.js";
import { Group, NetlinkSocket } from "./netlink/socket.js";
import { identityOf, News } from "./news.js";
import { describeFailure, type Failure, RouteWriter } from "./route-writer.js";
import { type KernelChange, type KernelRoute, MAIN_TABLE, type Refusal } from "./routes.js";

/** Deletes a route that we never add. */
const NO_CHANGE: KernelChange = {
  prefix: parsePrefix("0.0.0.0/32"),
  from: { kind: "unreachable", targets: [], metric: 0xffffffff },
};

/** How often our own routes are listed while others keep changing the kernel's. */
const MAX_LISTINGS = 4;
const ROUTES_PER_STEP = 128;

/** What the kernel held. */
export interface Reading {
  /** The routes of other protocols, in this table and the main one. */
  readonly others: readonly KernelRoute[];
  /** The targets of our routes in this table, where a route with none counts as one. */
  readonly ours: number;
  /** If false, routes changed while they were read, and some may be missing: read again soon. */
  readonly isSound: boolean;
}

/**
 * One routing table of the kernel. Our routes in it are those of one protocol number, and no other
 * is ever changed. Long work is a generator, which pauses often and returns the result; run one to
 * its end before doing anything else with the table. Each method may throw a `KernelError`.
 */
export class KernelTable {
  private readonly place: Place;
  private readonly socket: NetlinkSocket = new NetlinkSocket();
  private readonly writer: RouteWriter;
  private readonly news: News;
  private release: (() => void) | undefined;
  private others: readonly KernelRoute[] = [];

  /** Throws unless this process may change routes. */
  constructor(table: number, protocol: number) {
    this.place = { table, protocol };
    this.writer = new RouteWriter(this.socket, this.place);
    try {
      this.checkAccess();
      this.news = new News(this.place, this.socket.port);
    } catch (error: unknown) {
      this.socket.close();
      throw error;
    }
  }

  /** Throws if another process has claimed this table. The claim lasts until `close`. */
  claim(): void {
    this.release ??= claimTable(this.place.table);
  }

  /** Whether others have changed anything that `read` could show, since this was last asked. */
  hasChanged(): boolean {
    return this.news.take();
  }

  /** Makes changes in order, each with no moment in which its prefix has no route. */
  apply(changes: readonly KernelChange[]): Refusal[] {
    const failures: Failure[] = this.writer.write(changes);
    // Some of a route's targets may have gone in.
    this.writer.write(
      failures.map(
        ({ change }: Failure): KernelChange => ({ prefix: change.prefix, from: change.to }),
      ),
    );
    return failures.map(
      (failure: Failure): Refusal => ({
        change: failure.change,
        describe: (): string => describeFailure(failure),
      }),
    );
  }

  /** Reads the kernel's routes. */
  *read(): Generator<undefined, Reading> {
    // The kernel reports a lost link or address before it has removed their routes.
    this.checkAccess();
    const deletedBefore: ReadonlySet<string> | undefined = this.news.deletions();
    this.news.forgetDeletions();
    const objects: NextHopObjects = yield* this.nextHopObjects();
    const others: KernelRoute[] = [];
    let ours = 0;
    const isSound: boolean = yield* this.dump((message: Buffer): void => {
      const table: number | undefined = tableOf(message);
      if (message[At.PROTOCOL] === this.place.protocol) {
        if (table === this.place.table) ours += weightOf(message);
      } else if (table === this.place.table || table === MAIN_TABLE) {
        const route: KernelRoute | undefined = readRoute(message, objects);
        if (route) others.push(route);
      }
    });
    const deletedSince: ReadonlySet<string> | undefined = this.news.deletions();
    if (!isSound && deletedBefore && deletedSince) {
      yield* this.carryOver(others, new Set([...deletedBefore, ...deletedSince]));
    }
    this.others = others;
    return { others, ours, isSound };
  }

  /** Shows `visit` each route of ours, whichever run installed it. It may see one more than once. */
  *list(visit: (route: KernelRoute) => void): Generator<undefined, void> {
    const take = (message: Buffer): void => {
      const route: KernelRoute | undefined = this.isOurs(message) ? readRoute(message) : undefined;
      if (route) visit(route);
    };
    for (let listing = 0; listing < MAX_LISTINGS; listing++) if (yield* this.dump(take)) return;
  }

  /** Removes every route of ours, whichever run installed it, and counts them. */
  *sweep(onRefusal: (refusal: Refusal) => void): Generator<undefined, number> {
    let removed = 0;
    for (let listing = 0, isSound = false; listing < MAX_LISTINGS && !isSound; listing++) {
      // All are read first, since our own deletions would make the dump skip too.
      const batches: Buffer[] = [];
      const batch: Buffer[] = [];
      isSound = yield* this.dump((message: Buffer): void => {
        if (this.mayHoldOurs(message)) batch.push(Buffer.from(message));
        if (batch.length === ROUTES_PER_STEP) batches.push(Buffer.concat(batch.splice(0)));
      });
      for (const octets of [...batches, Buffer.concat(batch)]) {
        const messages: Buffer[] = messagesOf(octets);
        const refusals: Refusal[] = this.apply(messages.flatMap(deletionOf));
        for (const refusal of refusals) onRefusal(refusal);
        removed += messages.filter(this.isOurs, this).length - refusals.length;
        yield;
      }
    }
    return removed;
  }

  close(): void {
    this.release?.();
    this.news.close();
    this.socket.close();
  }

  /** It also waits out a change that the kernel is making. */
  private checkAccess(): void {
    const [failure] = this.writer.write([NO_CHANGE]);
    if (!failure) return;
    const cause: string =
      failure.errno === constants.errno.EPERM
        ? "it needs root or the capability CAP_NET_ADMIN"
        : describeErrno(failure.errno);
    throw new KernelError(`cannot install routes in kernel table ${this.place.table}: ${cause}`);
  }

  private isOurs(message: Buffer): boolean {
    return message[At.PROTOCOL] === this.place.protocol && tableOf(message) === this.place.table;
  }

  /** A dump skips routes when others come or go under it, and the kernel does not always say so. */
  private *dump(visit: (message: Buffer) => void): Generator<undefined, boolean> {
    const witness: NetlinkSocket = new NetlinkSocket(Group.ROUTES);
    try {
      let isSound: boolean = yield* this.socket.dump(Type.GET_ROUTE, visit);
      const isWhole: boolean = witness.drain((): void => {
        isSound = false;
      });
      return isSound && isWhole;
    } finally {
      witness.close();
    }
  }

  private *nextHopObjects(): Generator<undefined, NextHopObjects> {
    const objects: NextHopObjects = new NextHopObjects();
    try {
      yield* this.socket.dump(Type.GET_NEXT_HOP, (message: Buffer): void => objects.add(message));
    } catch (error: unknown) {
      // Before Linux 5.3 there are none.
      if (!["ENOTSUP", "EINVAL"].includes(`${(error as KernelError).code}`)) throw error;
    }
    return objects;
  }

  /** It is IPv6 that skips, and IPv6 reports each deletion: what had none is still there. */
  private *carryOver(found: KernelRoute[], settled: Set<string>): Generator<undefined, void> {
    for (const route of found) {
      if (route.prefix.family === "ipv6") settled.add(identityOf(route));
      yield;
    }
    for (const route of this.others) {
      if (route.prefix.family === "ipv6" && !settled.has(identityOf(route))) found.push(route);
      yield;
    }
  }

  /** IPv6 lists a gateway of ours under the protocol of any that another put before it. */
  private mayHoldOurs(message: Buffer): boolean {
    if (tableOf(message) !== this.place.table) return false;
    return this.isOurs(message) || (message[At.FAMILY] === AF.ipv6 && weightOf(message) > 1);
  }
}

function deletionOf(message: Buffer): KernelChange[] {
  const route: KernelRoute | undefined = readRoute(message);
  return route ? [{ prefix: route.prefix, from: route }] : [];
}
