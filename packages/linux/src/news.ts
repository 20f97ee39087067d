import { formatPrefix } from "@polybgp/core/toolkit";
import { attachFilter, Op } from "./filter.js";
import { Header, Type } from "./netlink/messages.js";
import { At, type Place, readRoute, shortTable } from "./netlink/routes.js";
import { Group, NetlinkSocket } from "./netlink/socket.js";
import { type KernelRoute, MAIN_TABLE } from "./routes.js";

const MAX_DELETIONS = 4096;

/** What tells a route from every other. */
export function identityOf({ prefix, table, metric }: KernelRoute): string {
  return `${formatPrefix(prefix)} ${table} ${metric}`;
}

/** Hears when others change a link, an address, a nexthop object, or a route that concerns us. */
export class News {
  private readonly socket: NetlinkSocket = new NetlinkSocket(
    Group.LINKS | Group.ADDRESSES | Group.ROUTES | Group.NEXT_HOPS,
  );
  private isFresh = false;
  /** Undefined if some went unheard. */
  private deleted: Set<string> | undefined = new Set();

  /** A million echoes of our own changes, or of those of another like us, would drown the rest. */
  constructor({ table, protocol }: Place, ownPort: number) {
    attachFilter(this.socket.fd, [
      // BPF loads a word in network order.
      [Op.WORD, Header.PORT],
      [Op.IF_EQUAL, Buffer.from(Uint32Array.of(ownPort).buffer).readUInt32BE(), "drop"],
      [Op.OCTET, Header.TYPE],
      [Op.IF_EQUAL, Type.NEW_ROUTE, 1],
      [Op.IF_EQUAL, Type.DELETE_ROUTE, 0, "keep"],
      [Op.OCTET, At.TABLE],
      [Op.IF_EQUAL, shortTable(table), "keep"],
      [Op.IF_EQUAL, MAIN_TABLE, 0, "drop"],
      [Op.OCTET, At.PROTOCOL],
      [Op.IF_EQUAL, protocol, "drop", "keep"],
    ]);
  }

  /**
   * Whether there was any since the last call. It cannot stand in for a new reading, since the
   * kernel does not report the IPv4 routes that go with a link or an address.
   */
  take(): boolean {
    this.listen();
    const { isFresh } = this;
    this.isFresh = false;
    return isFresh;
  }

  /** The identities of the routes that were deleted since `forgetDeletions`, if all are known. */
  deletions(): ReadonlySet<string> | undefined {
    this.listen();
    return this.deleted;
  }

  forgetDeletions(): void {
    this.deleted = new Set();
  }

  close(): void {
    this.socket.close();
  }

  private listen(): void {
    const isWhole: boolean = this.socket.drain((message: Buffer): void => {
      this.isFresh = true;
      const isDeletion: boolean = message.readUInt16LE(Header.TYPE) === Type.DELETE_ROUTE;
      const route: KernelRoute | undefined = isDeletion ? readRoute(message) : undefined;
      if (route) this.deleted?.add(identityOf(route));
    });
    if (isWhole && (this.deleted?.size ?? 0) <= MAX_DELETIONS) return;
    this.isFresh = true;
    this.deleted = undefined;
  }
}
