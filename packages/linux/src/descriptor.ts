// The options of TCP and UDP sockets that Node does not offer.

import { closeSync } from "node:fs";
import type { Family } from "@polybgp/core";
import { type Prefix, parseAddress } from "@polybgp/core/toolkit";
import { attachFilter, IN_IP_HEADER, Op } from "./filter.js";
import { checked, KernelError, libc, SOCKET_FLAGS } from "./libc.js";

type Option = readonly [level: number, name: number];

const DOMAIN: Readonly<Record<Family, number>> = { ipv4: 2, ipv6: 10 };
const TYPE = { tcp: 1, udp: 2 } as const;
const SO_REUSEADDR: Option = [1, 2];
const SO_REUSEPORT: Option = [1, 15];
const SO_BINDTOIFINDEX: Option = [1, 62];
const IPV6_V6ONLY: Option = [41, 26];
const TCP_MD5SIG: Option = [6, 14];
const TCP_SAVE_SYN: Option = [6, 27];
const TCP_SAVED_SYN: Option = [6, 28];
const TCP_MD5SIG_EXT: Option = [6, 32];
const IP_OPTIONS = {
  trafficClass: { ipv4: [0, 1], ipv6: [41, 67] },
  hopLimit: { ipv4: [0, 2], ipv6: [41, 16] },
  minHopLimit: { ipv4: [0, 21], ipv6: [41, 73] },
} as const;

/** The precedence that RFC 4271, Appendix E asks for. */
const INTERNETWORK_CONTROL = 0xc0;
const FULL_TTL = 255;
/** Where an IP header has its TTL or Hop Limit. */
const TTL_AT: Readonly<Record<Family, number>> = { ipv4: 8, ipv6: 7 };
/** The longest IP and TCP headers of a SYN that are read. */
const MAX_SYN = 2048;

/** The index of the interface that a zone names or numbers. */
function indexOf(zone: string): number {
  const index: number = libc().if_nametoindex(zone) || Number(zone);
  if (index > 0) return index;
  throw new KernelError(`there is no interface ${zone}`, "ENODEV");
}

/** A TCP or UDP socket by its file descriptor. Each method may throw a `KernelError`. */
export class Descriptor {
  readonly fd: number;
  private readonly family: Family;
  private readonly type: "tcp" | "udp";

  /** Wraps a socket that is open already. */
  constructor(fd: number, family: Family, type: "tcp" | "udp" = "tcp") {
    this.fd = fd;
    this.family = family;
    this.type = type;
  }

  /** A new socket with the precedence of routing traffic. It is closed again if `prepare` throws. */
  static open(
    family: Family,
    type: "tcp" | "udp",
    prepare: (descriptor: Descriptor) => void,
  ): Descriptor {
    const kind: number = TYPE[type] | SOCKET_FLAGS;
    const fd: number = checked(libc().socket(DOMAIN[family], kind, 0), "open a socket");
    const descriptor: Descriptor = new Descriptor(fd, family, type);
    try {
      descriptor.setIp("trafficClass", INTERNETWORK_CONTROL);
      prepare(descriptor);
      return descriptor;
    } catch (error: unknown) {
      closeSync(fd);
      throw error;
    }
  }

  /**
   * A link-local address has its zone: an interface's name or index. `::` takes in IPv4 as well,
   * unless `ipv6Only` is set.
   */
  bind(address: string, port: number, ipv6Only = false): void {
    // For UDP this option would let two programs take each other's packets.
    if (this.type === "tcp") this.setInteger(SO_REUSEADDR, 1);
    if (this.family === "ipv6") this.setInteger(IPV6_V6ONLY, Number(ipv6Only));
    const [host, zone] = address.split("%");
    const struct: Uint8Array = this.sockaddr(parseAddress(host), 28);
    new DataView(struct.buffer).setUint16(2, port);
    if (zone) new Uint32Array(struct.buffer)[6] = indexOf(zone);
    checked(libc().bind(this.fd, struct, struct.length), `bind to ${address}`);
  }

  /** Keeps the socket to one interface, given by name or index. */
  bindToLink(zone: string): void {
    this.setInteger(SO_BINDTOIFINDEX, indexOf(zone));
  }

  /** Lets the port be shared with this user's other sockets that ask for the same. */
  sharePort(): void {
    this.setInteger(SO_REUSEPORT, 1);
  }

  /** Signs what is exchanged with a prefix (RFC 2385). An empty password removes the key. */
  setPassword(prefix: Prefix, password: string): void {
    if (this.family === "ipv4" && prefix.family === "ipv6") return;
    const key: Uint8Array = new TextEncoder().encode(password);
    const struct: Uint8Array = this.sockaddr(prefix.address, 216);
    const isHost: boolean = prefix.length === prefix.address.length * 8;
    if (!isHost) struct.set([1, prefix.length], 128);
    new Uint16Array(struct.buffer)[65] = key.length;
    struct.set(key, 136);
    this.set("set the TCP MD5 key", isHost ? TCP_MD5SIG : TCP_MD5SIG_EXT, struct);
  }

  /** Sends with a TTL of 255, from which a peer can tell how far away we are (RFC 5082 §3). */
  sendFullTtl(): void {
    this.setIp("hopLimit", FULL_TTL);
  }

  /** For TCP: drops what was sent with a TTL of 255 from more hops away. A neighbour is 1. */
  limitHops(hops: number): void {
    this.setIp("minHopLimit", FULL_TTL + 1 - hops);
  }

  /** For UDP, in one family: drops all that does not arrive with a TTL of 255. */
  requireFullTtl(): void {
    attachFilter(this.fd, [
      [Op.OCTET, IN_IP_HEADER + TTL_AT[this.family]],
      [Op.IF_EQUAL, FULL_TTL, "keep", "drop"],
    ]);
  }

  /** For a listener: keeps each connection's first packet for `takeSynHops`. */
  saveSyns(): void {
    this.setInteger(TCP_SAVE_SYN, 1);
  }

  /**
   * How many hops an accepted connection's SYN came, had it left with a TTL of 255. It can be
   * asked once, and gives nothing if the SYN was not kept, as with SYN cookies.
   */
  takeSynHops(): number | undefined {
    const syn: Uint8Array = new Uint8Array(MAX_SYN);
    const length: Uint32Array = Uint32Array.of(syn.length);
    if (libc().getsockopt(this.fd, ...TCP_SAVED_SYN, syn, length) < 0 || length[0] === 0) {
      return undefined;
    }
    return FULL_TTL + 1 - syn[syn[0] >> 4 === 4 ? TTL_AT.ipv4 : TTL_AT.ipv6];
  }

  /** An IPv6 socket carries IPv4 as well, under the IPv4 option. */
  private setIp(name: keyof typeof IP_OPTIONS, value: number): void {
    this.setInteger(IP_OPTIONS[name].ipv4, value);
    if (this.family === "ipv6") this.setInteger(IP_OPTIONS[name].ipv6, value);
  }

  private setInteger(option: Option, value: number): void {
    this.set(`set socket option ${option}`, option, new Uint8Array(Int32Array.of(value).buffer));
  }

  private set(what: string, option: Option, value: Uint8Array): void {
    checked(libc().setsockopt(this.fd, ...option, value, value.length), what);
  }

  /** A struct that starts with a sockaddr of this socket's family. */
  private sockaddr(address: Uint8Array, size: number): Uint8Array {
    const struct: Uint8Array = new Uint8Array(size);
    new Uint16Array(struct.buffer)[0] = DOMAIN[this.family];
    if (this.family === "ipv4") struct.set(address, 4);
    else if (address.length === 16) struct.set(address, 8);
    else struct.set([0xff, 0xff, ...address], 18);
    return struct;
  }
}
