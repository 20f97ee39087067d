// The messages of rtnetlink(7), as <linux/netlink.h> and <linux/rtnetlink.h> lay them out.

import type { Prefix } from "@polybgp/core/toolkit";

/** Marks our routes. Not 186, "bgp": FRR takes those for its own, and removes them. */
export const PROTOCOL: number = 179;
/** The table that forwards unless a rule says otherwise. */
export const MAIN_TABLE: number = 254;
/** The most octets in a request. */
export const MAX_REQUEST: number = 96;

/** The values of `nlmsg_type`. */
export const Type = { ERROR: 2, DONE: 3, NEW_ROUTE: 24, DELETE_ROUTE: 25, GET_ROUTE: 26 } as const;
/** Where the fields of `nlmsghdr` are, and those of the `rtmsg` behind it. */
export const At = {
  TYPE: 4,
  FLAGS: 6,
  SEQUENCE: 8,
  PORT: 12,
  FAMILY: 16,
  LENGTH: 17,
  SOURCE_LENGTH: 18,
  TOS: 19,
  TABLE: 20,
  PROTOCOL: 21,
  SCOPE: 22,
  KIND: 23,
  ROUTE_FLAGS: 24,
  ATTRIBUTES: 28,
} as const;

const HEADER: number = 16;
const Flag = { REQUEST: 0x1, DUMP: 0x300, EXCLUSIVE: 0x200, CREATE: 0x400, CAPPED: 0x100 } as const;
const RouteFlag = { DEAD: 0x1, ON_LINK: 0x4, LINK_DOWN: 0x10, CLONED: 0x200 } as const;
const Kind = { UNICAST: 1, UNREACHABLE: 7, THROW: 9 } as const;
const Attribute = {
  DESTINATION: 1,
  LINK: 4,
  GATEWAY: 5,
  METRIC: 6,
  MULTIPATH: 9,
  TABLE: 15,
  VIA: 18,
} as const;
const AF = { ipv4: 2, ipv6: 10 } as const;
const SCOPE_NOWHERE: number = 255;
const TABLE_COMPAT: number = 252;
const ERROR_TEXT: number = 1;

/** Where a route sends packets. */
export interface Target {
  /** The interface's index. Without one, packets are refused. */
  readonly link?: number;
  /** Without one, the destination is on the link. */
  readonly gateway?: Uint8Array;
  /** The gateway is on the link, though no subnet says so. */
  readonly onLink?: boolean;
  /** The link is down, or has no carrier. */
  readonly down?: boolean;
}

/** A route as the kernel lists it. */
export interface KernelRoute {
  readonly prefix: Prefix;
  readonly table: number;
  readonly protocol: number;
  readonly metric: number;
  /** `throw` leaves the packet to the next table, and `reject` is all else that does not forward. */
  readonly kind: "unicast" | "reject" | "throw";
  readonly targets: readonly Target[];
}

/** A change to a route of ours. */
export interface Request {
  readonly action: "add" | "delete";
  readonly prefix: Prefix;
  readonly metric: number;
  readonly target: Target;
}

/** How a request ended. */
export interface Outcome {
  readonly sequence: number;
  /** Zero for success. */
  readonly errno: number;
  /** The kernel's own words. */
  readonly text?: string;
}

const aligned = (length: number): number => (length + 3) & ~3;

/** What `rtm_table`, of one octet, holds for a table. */
export function shortTable(table: number): number {
  return table < 256 ? table : TABLE_COMPAT;
}

/** Writes a request into zeros at `start`, and gives its end. */
export function writeRequest(
  out: Buffer,
  start: number,
  { action, prefix, metric, target }: Request,
  table: number,
  sequence: number,
): number {
  let end: number = start + At.ATTRIBUTES;
  const attribute = (type: number, length: number): number => {
    const at: number = end;
    out.writeUInt16LE(4 + length, at);
    out.writeUInt16LE(type, at + 2);
    end += aligned(4 + length);
    return at + 4;
  };
  const { link, gateway } = target;
  out.set(prefix.address, attribute(Attribute.DESTINATION, prefix.address.length));
  out.writeUInt32LE(table, attribute(Attribute.TABLE, 4));
  out.writeUInt32LE(metric, attribute(Attribute.METRIC, 4));
  if (link) out.writeUInt32LE(link, attribute(Attribute.LINK, 4));
  if (gateway?.length === prefix.address.length) {
    out.set(gateway, attribute(Attribute.GATEWAY, gateway.length));
  } else if (gateway) {
    out.set([AF.ipv6, 0, ...gateway], attribute(Attribute.VIA, 2 + gateway.length));
  }

  const adds: boolean = action === "add";
  out.writeUInt32LE(end - start, start);
  out.writeUInt16LE(adds ? Type.NEW_ROUTE : Type.DELETE_ROUTE, start + At.TYPE);
  // Never NLM_F_REPLACE: unlike a deletion, it takes no notice of whose route it is.
  out.writeUInt16LE(Flag.REQUEST | (adds ? Flag.CREATE | Flag.EXCLUSIVE : 0), start + At.FLAGS);
  out.writeUInt32LE(sequence, start + At.SEQUENCE);
  out[start + At.FAMILY] = AF[prefix.family];
  out[start + At.LENGTH] = prefix.length;
  out[start + At.TABLE] = shortTable(table);
  out[start + At.PROTOCOL] = PROTOCOL;
  if (adds) out[start + At.KIND] = link ? Kind.UNICAST : Kind.UNREACHABLE;
  else out[start + At.SCOPE] = SCOPE_NOWHERE;
  if (adds && target.onLink) out[start + At.ROUTE_FLAGS] = RouteFlag.ON_LINK;
  return end;
}

/** Asks for the routes of every family and table. */
export function dumpRequest(): Buffer {
  const out: Buffer = Buffer.alloc(At.ATTRIBUTES);
  out.writeUInt32LE(out.length, 0);
  out.writeUInt16LE(Type.GET_ROUTE, At.TYPE);
  out.writeUInt16LE(Flag.REQUEST | Flag.DUMP, At.FLAGS);
  return out;
}

/** Cuts octets into records that each start with their own length, of `width` octets. */
function records(octets: Buffer, start: number, width: number, minimum: number): Buffer[] {
  const found: Buffer[] = [];
  for (let at: number = start; at + minimum <= octets.length; ) {
    const length: number = octets.readUIntLE(at, width);
    if (length < minimum || at + length > octets.length) break;
    found.push(octets.subarray(at, at + length));
    at += aligned(length);
  }
  return found;
}

/** The whole messages in a datagram. */
export function messagesOf(datagram: Buffer): Buffer[] {
  return records(datagram, 0, 4, HEADER + 4);
}

/** The value of an attribute, of those that follow `start`. */
function attributeOf(octets: Buffer, start: number, type: number): Buffer | undefined {
  for (let at: number = start; at + 4 <= octets.length; ) {
    const length: number = octets.readUInt16LE(at);
    if (length < 4 || at + length > octets.length) break;
    if (octets.readUInt16LE(at + 2) === type) return octets.subarray(at + 4, at + length);
    at += aligned(length);
  }
  return undefined;
}

function numberOf(message: Buffer, type: number): number | undefined {
  const value: Buffer | undefined = attributeOf(message, At.ATTRIBUTES, type);
  return value?.length === 4 ? value.readUInt32LE(0) : undefined;
}

function targetOf(octets: Buffer, start: number, link: number | undefined, flags: number): Target {
  const gateway: Buffer | undefined =
    attributeOf(octets, start, Attribute.GATEWAY) ??
    attributeOf(octets, start, Attribute.VIA)?.subarray(2);
  return {
    link,
    gateway: gateway && Uint8Array.from(gateway),
    onLink: (flags & RouteFlag.ON_LINK) !== 0,
    down: (flags & (RouteFlag.DEAD | RouteFlag.LINK_DOWN)) !== 0,
  };
}

/** The table of an IPv4 or IPv6 route. Nothing for any other message, or a cached copy. */
export function tableOf(message: Buffer): number | undefined {
  const isRoute: boolean =
    message.length >= At.ATTRIBUTES &&
    message.readUInt16LE(At.TYPE) === Type.NEW_ROUTE &&
    (message[At.FAMILY] === AF.ipv4 || message[At.FAMILY] === AF.ipv6) &&
    (message.readUInt32LE(At.ROUTE_FLAGS) & RouteFlag.CLONED) === 0;
  if (!isRoute) return undefined;
  return message[At.TABLE] === TABLE_COMPAT
    ? numberOf(message, Attribute.TABLE)
    : message[At.TABLE];
}

/** A route; or nothing, as for one that holds only for some sources or types of service. */
export function readRoute(message: Buffer): KernelRoute | undefined {
  const table: number | undefined = tableOf(message);
  if (table === undefined || message[At.SOURCE_LENGTH] || message[At.TOS]) return undefined;
  const isIpv4: boolean = message[At.FAMILY] === AF.ipv4;
  const address: Uint8Array = new Uint8Array(isIpv4 ? 4 : 16);
  attributeOf(message, At.ATTRIBUTES, Attribute.DESTINATION)?.copy(address);
  const multipath: Buffer | undefined = attributeOf(message, At.ATTRIBUTES, Attribute.MULTIPATH);
  const link: number | undefined = numberOf(message, Attribute.LINK);
  const kind: number = message[At.KIND];
  return {
    prefix: { family: isIpv4 ? "ipv4" : "ipv6", address, length: message[At.LENGTH] },
    table,
    protocol: message[At.PROTOCOL],
    metric: numberOf(message, Attribute.METRIC) ?? 0,
    kind: kind === Kind.UNICAST ? "unicast" : kind === Kind.THROW ? "throw" : "reject",
    // Each `rtnexthop` has a length, flags, a weight and a link, and then attributes.
    targets: multipath
      ? records(multipath, 0, 2, 8).map(
          (hop: Buffer): Target => targetOf(hop, 8, hop.readUInt32LE(4), hop[2]),
        )
      : [targetOf(message, At.ATTRIBUTES, link, message[At.ROUTE_FLAGS])],
  };
}

/** What an error, or the end of a dump, says. Nothing for any other message. */
export function readOutcome(message: Buffer): Outcome | undefined {
  const type: number = message.readUInt16LE(At.TYPE);
  if (type !== Type.ERROR && type !== Type.DONE) return undefined;
  // Behind the number, an error that is capped repeats only the request's header.
  const capped: boolean = (message.readUInt16LE(At.FLAGS) & Flag.CAPPED) !== 0;
  const text: Buffer | undefined = capped
    ? attributeOf(message, HEADER + 4 + HEADER, ERROR_TEXT)
    : undefined;
  return {
    sequence: message.readUInt32LE(At.SEQUENCE),
    errno: Math.abs(message.readInt32LE(HEADER)),
    text: text?.toString("latin1").split("\0")[0],
  };
}
