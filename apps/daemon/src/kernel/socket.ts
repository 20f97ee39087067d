// Netlink sockets, which Node does not offer, through the C library. The numbers are Linux's.

import { closeSync } from "node:fs";
import Module from "node:module";
import { constants } from "node:os";
import { getSystemErrorMap } from "node:util";
import { Failure, messageOf } from "../failure.js";

type Call = (...parameters: unknown[]) => number;
type Name = "socket" | "bind" | "getsockname" | "setsockopt" | "attach" | "send" | "recv";
type Libc = Readonly<Record<Name | "if_nametoindex" | "errno", Call>>;

interface Library {
  func(name: string, result: string, parameters: unknown[]): Call;
}

interface Koffi {
  load(path: null): Library;
  struct(members: Record<string, string>): unknown;
  pointer(type: unknown): unknown;
  errno(): number;
}

const AF_NETLINK: number = 16;
const NETLINK_ROUTE: number = 0;
/** SOCK_RAW, SOCK_NONBLOCK and SOCK_CLOEXEC. */
const RAW: number = 0x3 | 0x800 | 0x80000;
const SO_ATTACH_FILTER = [1, 26] as const;
const SO_RCVBUF = [1, 8] as const;
const NETLINK_CAP_ACK = [270, 10] as const;
const NETLINK_EXT_ACK = [270, 11] as const;
const RECEIVE_QUEUE: number = 256 * 1024;
/** The kernel fills no datagram of a dump beyond this. */
const MAX_DATAGRAM: number = 32 * 1024;

let loaded: Libc | undefined;

function load(): Libc {
  try {
    const koffi: Koffi = Module.createRequire(import.meta.url)("koffi");
    const library: Library = koffi.load(null);
    const program: unknown = koffi.struct({ length: "unsigned short", filter: "void *" });
    return {
      socket: library.func("socket", "int", ["int", "int", "int"]),
      bind: library.func("bind", "int", ["int", "void *", "uint"]),
      getsockname: library.func("getsockname", "int", ["int", "void *", "void *"]),
      setsockopt: library.func("setsockopt", "int", ["int", "int", "int", "void *", "uint"]),
      attach: library.func("setsockopt", "int", [
        "int",
        "int",
        "int",
        koffi.pointer(program),
        "uint",
      ]),
      send: library.func("send", "long", ["int", "void *", "size_t", "int"]),
      recv: library.func("recv", "long", ["int", "void *", "size_t", "int"]),
      if_nametoindex: library.func("if_nametoindex", "uint", ["str"]),
      errno: (): number => koffi.errno(),
    };
  } catch (error: unknown) {
    const cause: string = messageOf(error).split("\n")[0];
    throw new Failure(`kernel needs the package koffi, which did not load (${cause})`);
  }
}

function libc(): Libc {
  loaded ??= load();
  return loaded;
}

/** A system error in words. */
export function describeErrno(errno: number): string {
  return getSystemErrorMap().get(-errno)?.[1] ?? `error ${errno}`;
}

function checked(result: number, what: string): number {
  if (result >= 0) return result;
  throw new Failure(`cannot ${what} a netlink socket: ${describeErrno(libc().errno())}`);
}

/** The index of an interface, or 0 if there is none of that name. */
export function linkIndex(name: string): number {
  return libc().if_nametoindex(name);
}

/** A socket to the kernel's routing. It never waits for input. Each method may throw a `Failure`. */
export class NetlinkSocket {
  /** The kernel's name for it, which also marks the news of its changes. */
  readonly port: number;
  private readonly fd: number;
  private readonly input: Buffer = Buffer.alloc(MAX_DATAGRAM);

  /** `groups` is the mask of the news to hear. */
  constructor(groups = 0) {
    this.fd = checked(libc().socket(AF_NETLINK, RAW, NETLINK_ROUTE), "open");
    const address: Uint32Array = Uint32Array.of(AF_NETLINK, 0, groups);
    checked(libc().bind(this.fd, address, address.byteLength), "bind");
    checked(libc().getsockname(this.fd, address, Uint32Array.of(address.byteLength)), "name");
    this.port = address[1];
    // These may fail: an old kernel only gives errors that are longer and say less.
    libc().setsockopt(this.fd, ...SO_RCVBUF, Int32Array.of(RECEIVE_QUEUE), 4);
    libc().setsockopt(this.fd, ...NETLINK_CAP_ACK, Int32Array.of(1), 4);
    libc().setsockopt(this.fd, ...NETLINK_EXT_ACK, Int32Array.of(1), 4);
  }

  /** Has the kernel drop what a classic BPF program rejects. */
  filter(filter: Buffer): void {
    // A `sock_fprog` is as large as two pointers.
    const size: number = ["ia32", "arm"].includes(process.arch) ? 8 : 16;
    const program: object = { length: filter.length / 8, filter };
    checked(libc().attach(this.fd, ...SO_ATTACH_FILTER, program, size), "filter");
  }

  /** The kernel has carried out the requests by the time this returns. */
  send(octets: Uint8Array): void {
    checked(libc().send(this.fd, octets, octets.length, 0), "write to");
  }

  /** The next datagram, which the call after it overwrites; or `lost`, if the queue overflowed. */
  receive(): Buffer | "lost" | undefined {
    const length: number = libc().recv(this.fd, this.input, this.input.length, 0);
    if (length < 0 && libc().errno() === constants.errno.EAGAIN) return undefined;
    if (length < 0 && libc().errno() === constants.errno.ENOBUFS) return "lost";
    return this.input.subarray(0, checked(length, "read"));
  }

  close(): void {
    closeSync(this.fd);
  }
}
