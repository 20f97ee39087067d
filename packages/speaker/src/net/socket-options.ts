// The socket options that Node does not offer, set through the C library. The numbers are Linux's.

import { closeSync } from "node:fs";
import Module from "node:module";
import { endianness } from "node:os";
import { getSystemErrorName } from "node:util";
import type { Family } from "@polybgp/core";
import type { Prefix } from "@polybgp/core/toolkit";
import { hostPrefix, zoneOf } from "../addresses.js";
import { messageOf, NetworkError } from "../errors.js";
import type { SocketAddress } from "../platform.js";

type Option = readonly [level: number, name: number];
type Call = (...parameters: (number | string | Uint8Array)[]) => number;

interface Library {
  func(declaration: string): Call;
}

interface Koffi {
  load(path: null): Library;
  errno(): number;
}

type Libc = Readonly<Record<"socket" | "bind" | "setsockopt" | "if_nametoindex" | "errno", Call>>;

const DOMAIN: Readonly<Record<Family, number>> = { ipv4: 2, ipv6: 10 };
/** SOCK_STREAM, SOCK_NONBLOCK and SOCK_CLOEXEC. */
const STREAM: number = 0x1 | 0x800 | 0x80000;
const SO_REUSEADDR: Option = [1, 2];
const IPV6_V6ONLY: Option = [41, 26];
const TCP_MD5SIG: Option = [6, 14];
const TCP_MD5SIG_EXT: Option = [6, 32];
const IP_OPTIONS = {
  trafficClass: { ipv4: [0, 1], ipv6: [41, 67] },
  hopLimit: { ipv4: [0, 2], ipv6: [41, 16] },
  minHopLimit: { ipv4: [0, 21], ipv6: [41, 73] },
} as const;

/** The precedence that RFC 4271, Appendix E asks for. */
const INTERNETWORK_CONTROL: number = 0xc0;
const LITTLE_ENDIAN: boolean = endianness() === "LE";

/** The library, or why there is none. It is loaded for the first socket. */
let loaded: Libc | string | undefined;

function load(): Libc | string {
  if (process.platform !== "linux") return `it needs Linux, and this is ${process.platform}`;
  try {
    const koffi: Koffi = Module.createRequire(import.meta.url)("koffi");
    const library: Library = koffi.load(null);
    return {
      socket: library.func("int socket(int, int, int)"),
      bind: library.func("int bind(int, const void *, unsigned int)"),
      setsockopt: library.func("int setsockopt(int, int, int, const void *, unsigned int)"),
      if_nametoindex: library.func("unsigned int if_nametoindex(const char *)"),
      errno: (): number => koffi.errno(),
    };
  } catch (error: unknown) {
    return `it needs the package koffi, which did not load (${messageOf(error).split("\n")[0]})`;
  }
}

/** Why socket options cannot be set here, if they cannot. */
export function whyNoSocketOptions(): string | undefined {
  loaded ??= load();
  return typeof loaded === "string" ? loaded : undefined;
}

function call(name: keyof Libc, what: string, ...parameters: Parameters<Call>): number {
  loaded ??= load();
  if (typeof loaded === "string") throw new NetworkError(`cannot ${what}: ${loaded}`);
  const result: number = loaded[name](...parameters);
  if (result >= 0) return result;
  const code: string = getSystemErrorName(-loaded.errno());
  throw new NetworkError(`cannot ${what} (${code})`, code);
}

/** A TCP socket by its descriptor. Each method throws a `NetworkError`. */
export class Descriptor {
  readonly fd: number;
  private readonly family: Family;

  constructor(fd: number, family: Family) {
    this.fd = fd;
    this.family = family;
  }

  /** A new socket, which is closed again if `prepare` throws. */
  static open(family: Family, prepare: (descriptor: Descriptor) => void): Descriptor {
    const fd: number = call("socket", "open a socket", DOMAIN[family], STREAM, 0);
    const descriptor: Descriptor = new Descriptor(fd, family);
    try {
      descriptor.setIp("trafficClass", INTERNETWORK_CONTROL);
      prepare(descriptor);
      return descriptor;
    } catch (error: unknown) {
      closeSync(fd);
      throw error;
    }
  }

  bind({ address, port }: SocketAddress): void {
    this.setInteger(SO_REUSEADDR, 1);
    if (this.family === "ipv6") this.setInteger(IPV6_V6ONLY, 0);
    const struct: Uint8Array = this.sockaddr(hostPrefix(address), 28);
    const view: DataView = new DataView(struct.buffer);
    const zone: string | undefined = zoneOf(address);
    view.setUint16(2, port);
    if (zone) view.setUint32(24, call("if_nametoindex", "find the zone", zone), LITTLE_ENDIAN);
    call("bind", "bind", this.fd, struct, struct.length);
  }

  /** Signs what is exchanged with a prefix (RFC 2385). An empty password removes the key. */
  setPassword(prefix: Prefix, password: string): void {
    if (this.family === "ipv4" && prefix.family === "ipv6") return;
    const key: Uint8Array = new TextEncoder().encode(password);
    const struct: Uint8Array = this.sockaddr(prefix, 216);
    const isHost: boolean = prefix.length === prefix.address.length * 8;
    if (!isHost) struct.set([1, prefix.length], 128);
    new DataView(struct.buffer).setUint16(130, key.length, LITTLE_ENDIAN);
    struct.set(key, 136);
    this.set("set the TCP MD5 key", isHost ? TCP_MD5SIG : TCP_MD5SIG_EXT, struct);
  }

  /** Sends with the TTL that shows a peer that we are on its link (RFC 5082 §3). */
  sendFullTtl(): void {
    this.setIp("hopLimit", 255);
  }

  /** Sends with that TTL, and drops what arrives with less. */
  secureTtl(): void {
    this.sendFullTtl();
    this.setIp("minHopLimit", 255);
  }

  /** An IPv6 socket carries IPv4 as well, under the IPv4 option. */
  private setIp(name: keyof typeof IP_OPTIONS, value: number): void {
    this.setInteger(IP_OPTIONS[name].ipv4, value);
    if (this.family === "ipv6") this.setInteger(IP_OPTIONS[name].ipv6, value);
  }

  private setInteger(option: Option, value: number): void {
    this.set(`set socket option ${option}`, option, new Uint8Array(Int32Array.of(value).buffer));
  }

  private set(what: string, [level, name]: Option, value: Uint8Array): void {
    call("setsockopt", what, this.fd, level, name, value, value.length);
  }

  /** A struct that starts with a sockaddr of this socket's family. */
  private sockaddr({ family, address }: Prefix, size: number): Uint8Array {
    const struct: Uint8Array = new Uint8Array(size);
    new DataView(struct.buffer).setUint16(0, DOMAIN[this.family], LITTLE_ENDIAN);
    if (this.family === "ipv4") struct.set(address, 4);
    else if (family === "ipv6") struct.set(address, 8);
    else struct.set([0xff, 0xff, ...address], 18);
    return struct;
  }
}
