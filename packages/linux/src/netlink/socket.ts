import { closeSync } from "node:fs";
import { constants, endianness } from "node:os";
import { checked, errorOf, KernelError, libc, SOCKET_FLAGS } from "../libc.js";
import {
  type DumpType,
  dumpRequest,
  Flag,
  hasFlag,
  messagesOf,
  type Outcome,
  readOutcome,
} from "./messages.js";

const AF_NETLINK = 16;
const NETLINK_ROUTE = 0;
const SOCK_RAW = 3;
const SO_RCVBUF = [1, 8] as const;
const NETLINK_CAP_ACK = [270, 10] as const;
const NETLINK_EXT_ACK = [270, 11] as const;
const RECEIVE_QUEUE: number = 256 * 1024;
/** The kernel fills no datagram of a dump beyond this. */
const MAX_DATAGRAM: number = 32 * 1024;
/** The most datagrams of news that are read at one go. */
const MAX_READS = 1024;

/** The masks of the groups of news. Those of addresses and routes are for both families. */
export const Group = {
  LINKS: 0x1,
  ADDRESSES: 0x110,
  ROUTES: 0x440,
  NEXT_HOPS: 0x80000000,
} as const;

/** A socket to the kernel's routing. It never waits for input, and may throw a `KernelError`. */
export class NetlinkSocket {
  readonly fd: number;
  /** The kernel's name for it, which also marks the news of its changes. */
  readonly port: number;
  private readonly input: Buffer = Buffer.alloc(MAX_DATAGRAM);

  /** `groups` is the mask of the news to hear. */
  constructor(groups = 0) {
    if (endianness() !== "LE") throw new KernelError("it needs a little-endian machine");
    const { socket, bind, getsockname, setsockopt } = libc();
    const type: number = SOCK_RAW | SOCKET_FLAGS;
    this.fd = checked(socket(AF_NETLINK, type, NETLINK_ROUTE), "open a netlink socket");
    const address: Uint32Array = Uint32Array.of(AF_NETLINK, 0, groups);
    const size: Uint32Array = Uint32Array.of(address.byteLength);
    checked(bind(this.fd, address, address.byteLength), "bind a netlink socket");
    checked(getsockname(this.fd, address, size), "name a netlink socket");
    this.port = address[1];
    // These may fail: an old kernel only gives errors that are longer and say less.
    setsockopt(this.fd, ...SO_RCVBUF, Int32Array.of(RECEIVE_QUEUE), 4);
    setsockopt(this.fd, ...NETLINK_CAP_ACK, Int32Array.of(1), 4);
    setsockopt(this.fd, ...NETLINK_EXT_ACK, Int32Array.of(1), 4);
  }

  /** The kernel has carried out the requests by the time this returns. */
  send(octets: Uint8Array): void {
    checked(libc().send(this.fd, octets, octets.length, 0), "write to a netlink socket");
  }

  /** Shows `visit` the messages that wait. False if the queue overflowed, or is not yet empty. */
  drain(visit: (message: Buffer) => void): boolean {
    let isWhole = true;
    for (let reads = 0; reads < MAX_READS; reads++) {
      const datagram: Buffer | "lost" | undefined = this.receive();
      if (!datagram) return isWhole;
      if (datagram === "lost") isWhole = false;
      else for (const message of messagesOf(datagram)) visit(message);
    }
    return false;
  }

  /**
   * Shows `visit` every object of a kind, and pauses after each datagram. The result is false if
   * the kernel says that they changed meanwhile.
   */
  *dump(type: DumpType, visit: (message: Buffer) => void): Generator<undefined, boolean> {
    let isSound = true;
    this.send(dumpRequest(type));
    for (;;) {
      // The kernel makes each datagram as the one before is read, so there is never a wait.
      const datagram: Buffer | "lost" | undefined = this.receive();
      if (!datagram || datagram === "lost") throw new KernelError("the kernel's list broke off");
      for (const message of messagesOf(datagram)) {
        if (hasFlag(message, Flag.INTERRUPTED)) isSound = false;
        const outcome: Outcome | undefined = readOutcome(message);
        if (outcome?.errno) throw errorOf("read the kernel's list", outcome.errno);
        if (outcome) return isSound;
        visit(message);
      }
      yield;
    }
  }

  close(): void {
    closeSync(this.fd);
  }

  /** The next datagram, which the call after it overwrites; or `lost`, if the queue overflowed. */
  private receive(): Buffer | "lost" | undefined {
    const length: number = libc().recv(this.fd, this.input, this.input.length, 0);
    if (length < 0 && libc().errno() === constants.errno.EAGAIN) return undefined;
    if (length < 0 && libc().errno() === constants.errno.ENOBUFS) return "lost";
    return this.input.subarray(0, checked(length, "read a netlink socket"));
  }
}
