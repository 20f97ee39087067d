import { isDeepStrictEqual } from "node:util";
import { KernelError } from "./libc.js";
import { type Address, isUp, type Link, readAddress, readLink } from "./netlink/links.js";
import { type DumpType, Type } from "./netlink/messages.js";
import { Group, NetlinkSocket } from "./netlink/socket.js";

/** Node cannot wait on a netlink socket, so it is polled. That also gathers a burst of news. */
const POLL_MS = 200;
/** The kernel may hold the news of a lost carrier back for a second, so we also look unprompted. */
const LOOK_MS = 500;
/** However many links there are, reading them takes a quarter of the time, or 1% unprompted. */
const Rest = { AFTER_NEWS: 3, UNPROMPTED: 100 } as const;
const MAX_ATTEMPTS = 5;

/** The one reading of the links and addresses that all views in a process share. */
class Watch {
  links: readonly Link[] = [];
  addresses: readonly Address[] = [];
  readonly listeners: Map<HostView, () => void> = new Map();
  private readonly news: NetlinkSocket = new NetlinkSocket(Group.LINKS | Group.ADDRESSES);
  private readonly socket: NetlinkSocket = new NetlinkSocket();
  private readonly timer: NodeJS.Timeout = setInterval((): void => this.poll(), POLL_MS).unref();
  private hasNews = false;
  private readAt = 0;
  private took = 0;

  read(): void {
    const start: number = performance.now();
    const links: Link[] = this.list(Type.GET_LINK, readLink);
    const addresses: Address[] = this.list(Type.GET_ADDRESS, readAddress);
    this.hasNews = false;
    this.timeSince(start);
    if (isDeepStrictEqual([links, addresses], [this.links, this.addresses])) return;
    [this.links, this.addresses] = [links, addresses];
    for (const listener of this.listeners.values()) queueMicrotask(listener);
  }

  close(): void {
    clearInterval(this.timer);
    this.news.close();
    this.socket.close();
  }

  private readonly hear = (): void => {
    this.hasNews = true;
  };

  /** Checks only the carriers, which costs an idle process far less than a reading. */
  private look(): void {
    const start: number = performance.now();
    const differs = (up: boolean, at: number): boolean => up !== this.links[at]?.up;
    if (this.list(Type.GET_LINK, isUp).some(differs)) this.hear();
    this.timeSince(start);
  }

  private timeSince(start: number): void {
    this.readAt = performance.now();
    // It grows only by steps, since one reading may have waited for the processor.
    this.took = Math.min(this.readAt - start, 2 * this.took + 1);
  }

  private poll(): void {
    try {
      if (!this.news.drain(this.hear)) this.hear();
      const rested: number = performance.now() - this.readAt;
      if (!this.hasNews && rested >= Math.max(LOOK_MS, Rest.UNPROMPTED * this.took)) this.look();
      if (this.hasNews && rested >= Rest.AFTER_NEWS * this.took) this.read();
    } catch (error: unknown) {
      // The last sound reading stands until the next poll.
      if (!(error instanceof KernelError)) throw error;
    }
  }

  private list<T>(type: DumpType, read: (message: Buffer) => T | undefined): T[] {
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const found: T[] = [];
      const dump: Generator<undefined, boolean> = this.socket.dump(
        type,
        (message: Buffer): void => {
          const item: T | undefined = read(message);
          if (item !== undefined) found.push(item);
        },
      );
      let step: IteratorResult<undefined, boolean> = dump.next();
      while (!step.done) step = dump.next();
      if (step.value) return found;
    }
    throw new KernelError("the host's interfaces change faster than they can be read");
  }
}

let shared: Watch | undefined;

/** The host's links and addresses, kept current until `close`. It does not keep the process alive. */
export class HostView {
  private readonly watch: Watch;

  /** `onChange` is called within a second of each change. Throws a `KernelError`. */
  constructor(onChange: () => void) {
    shared ??= new Watch();
    this.watch = shared;
    try {
      this.watch.read();
    } catch (error: unknown) {
      this.close();
      throw error;
    }
    this.watch.listeners.set(this, (): void => {
      if (this.watch.listeners.has(this)) onChange();
    });
  }

  /** Every link, those that are down included. It is the same array until something changes. */
  get links(): readonly Link[] {
    return this.watch.links;
  }

  /** Every address, in the kernel's order. It is the same array until something changes. */
  get addresses(): readonly Address[] {
    return this.watch.addresses;
  }

  /** The link that the zone of a link-local address names or numbers. */
  linkOf(zone: string): Link | undefined {
    return (
      this.links.find(({ name }: Link): boolean => name === zone) ??
      this.links.find(({ index }: Link): boolean => `${index}` === zone)
    );
  }

  close(): void {
    this.watch.listeners.delete(this);
    if (this.watch.listeners.size > 0 || shared !== this.watch) return;
    this.watch.close();
    shared = undefined;
  }
}
