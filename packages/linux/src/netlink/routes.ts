// Routes and nexthop objects, as <linux/rtnetlink.h> and <linux/nexthop.h> lay them out.

import type { Prefix } from "@polybgp/core/toolkit";
import type { KernelRoute, Request, Target, Way } from "../routes.js";
import { AF, aligned, attributeOf, Flag, Header, numberOf, recordsOf, Type } from "./messages.js";

/** Where the fields of `rtmsg` are. */
export const At = {
  FAMILY: 16,
  LENGTH: 17,
  SOURCE_LENGTH: 18,
  TOS: 19,
  TABLE: 20,
  PROTOCOL: 21,
  SCOPE: 22,
  KIND: 23,
  FLAGS: 24,
  ATTRIBUTES: 28,
} as const;

const RouteFlag = { DEAD: 0x1, ON_LINK: 0x4, LINK_DOWN: 0x10, CLONED: 0x200 } as const;
const KINDS = { unicast: 1, blackhole: 6, unreachable: 7, throw: 9 } as const;
const Attribute = {
  DESTINATION: 1,
  LINK: 4,
  GATEWAY: 5,
  METRIC: 6,
  SOURCE: 7,
  MULTIPATH: 9,
  TABLE: 15,
  VIA: 18,
  NEXT_HOP: 30,
} as const;
const NextHopAt = { FLAGS: 20, ATTRIBUTES: 24 } as const;
const NextHopAttribute = { ID: 1, GROUP: 2, BLACKHOLE: 4, LINK: 5, GATEWAY: 6 } as const;
const ACTION_FLAGS = {
  add: Flag.CREATE | Flag.EXCLUSIVE,
  append: Flag.CREATE | Flag.APPEND,
  delete: 0,
} as const;
/** An `rtnexthop` has a length, flags, a weight and a link, and then attributes. */
const HOP_HEADER = 8;
const SCOPE_NOWHERE = 255;
const TABLE_COMPAT = 252;
const LOOPBACK_LINK = 1;

/** A table, and the protocol that marks our routes in it. */
export interface Place {
  readonly table: number;
  readonly protocol: number;
}

/** What `rtm_table`, of one octet, holds for a table. */
export function shortTable(table: number): number {
  return table < 256 ? table : TABLE_COMPAT;
}

/** The most octets that a request takes. */
export function sizeOf({ way }: Request): number {
  return 96 + 32 * way.targets.length;
}

/** Writes a request into zeros at `start`, and gives its end. */
export function writeRequest(
  out: Buffer,
  start: number,
  { table, protocol }: Place,
  prefix: Prefix,
  { action, way }: Request,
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
  const writeGateway = ({ gateway }: Target): void => {
    if (gateway?.length === prefix.address.length) {
      out.set(gateway, attribute(Attribute.GATEWAY, gateway.length));
    } else if (gateway) {
      out.set([AF.ipv6, 0, ...gateway], attribute(Attribute.VIA, 2 + gateway.length));
    }
  };
  const { kind, targets, metric, source } = way;
  const adds: boolean = action !== "delete";
  out.set(prefix.address, attribute(Attribute.DESTINATION, prefix.address.length));
  out.writeUInt32LE(table, attribute(Attribute.TABLE, 4));
  out.writeUInt32LE(metric, attribute(Attribute.METRIC, 4));
  if (source) out.set(source, attribute(Attribute.SOURCE, source.length));
  if (targets.length === 1) {
    out.writeUInt32LE(targets[0].link, attribute(Attribute.LINK, 4));
    writeGateway(targets[0]);
    if (adds && targets[0].onLink) out[start + At.FLAGS] = RouteFlag.ON_LINK;
  } else if (targets.length > 1) {
    const list: number = attribute(Attribute.MULTIPATH, 0) - 4;
    for (const target of targets) {
      const hop: number = end;
      end += HOP_HEADER;
      writeGateway(target);
      out.writeUInt16LE(end - hop, hop);
      if (target.onLink) out[hop + 2] = RouteFlag.ON_LINK;
      out.writeUInt32LE(target.link, hop + 4);
    }
    out.writeUInt16LE(end - list, list);
  } else if (!adds && prefix.family === "ipv6") {
    // An IPv6 deletion takes no notice of the kind, but the routes that refuse are all on loopback.
    out.writeUInt32LE(LOOPBACK_LINK, attribute(Attribute.LINK, 4));
  }

  out.writeUInt32LE(end - start, start);
  out.writeUInt16LE(adds ? Type.NEW_ROUTE : Type.DELETE_ROUTE, start + Header.TYPE);
  out.writeUInt16LE(Flag.REQUEST | ACTION_FLAGS[action], start + Header.FLAGS);
  out.writeUInt32LE(sequence, start + Header.SEQUENCE);
  out[start + At.FAMILY] = AF[prefix.family];
  out[start + At.LENGTH] = prefix.length;
  out[start + At.TABLE] = shortTable(table);
  out[start + At.PROTOCOL] = protocol;
  out[start + At.KIND] = KINDS[kind];
  if (!adds) out[start + At.SCOPE] = SCOPE_NOWHERE;
  return end;
}

function targetOf(link: number | undefined, gateway: Buffer | undefined, flags: number): Target {
  return {
    link: link ?? 0,
    gateway: gateway && Uint8Array.from(gateway),
    onLink: (flags & RouteFlag.ON_LINK) !== 0,
    down: link === undefined || (flags & (RouteFlag.DEAD | RouteFlag.LINK_DOWN)) !== 0,
  };
}

function gatewayOf(octets: Buffer, start: number): Buffer | undefined {
  return (
    attributeOf(octets, start, Attribute.GATEWAY) ??
    attributeOf(octets, start, Attribute.VIA)?.subarray(2)
  );
}

function hopsOf(message: Buffer): Buffer[] | undefined {
  const list: Buffer | undefined = attributeOf(message, At.ATTRIBUTES, Attribute.MULTIPATH);
  return list && recordsOf(list, 2, HOP_HEADER);
}

function targetsOf(message: Buffer): Target[] {
  const link: number | undefined = numberOf(message, At.ATTRIBUTES, Attribute.LINK);
  return (
    hopsOf(message)?.map(
      (hop: Buffer): Target => targetOf(hop.readUInt32LE(4), gatewayOf(hop, HOP_HEADER), hop[2]),
    ) ?? [targetOf(link, gatewayOf(message, At.ATTRIBUTES), message[At.FLAGS])]
  );
}

/** How many targets a route has, and 1 for one with none. */
export function weightOf(message: Buffer): number {
  return hopsOf(message)?.length ?? 1;
}

/** The kernel's nexthop objects. Where `nexthop_compat_mode` is off, a route gives only an id. */
export class NextHopObjects {
  private readonly single: Map<number, Target | "blackhole"> = new Map();
  private readonly groups: Map<number, number[]> = new Map();

  /** Takes in an RTM_NEWNEXTHOP. */
  add(message: Buffer): void {
    const value = (type: number): Buffer | undefined =>
      attributeOf(message, NextHopAt.ATTRIBUTES, type);
    const id: number = numberOf(message, NextHopAt.ATTRIBUTES, NextHopAttribute.ID) ?? 0;
    const link: number | undefined = numberOf(message, NextHopAt.ATTRIBUTES, NextHopAttribute.LINK);
    const group: Buffer | undefined = value(NextHopAttribute.GROUP);
    if (group) {
      const member = (_: unknown, index: number): number => group.readUInt32LE(index * 8);
      this.groups.set(id, Array.from({ length: group.length >> 3 }, member));
    } else if (value(NextHopAttribute.BLACKHOLE)) {
      this.single.set(id, "blackhole");
    } else {
      this.single.set(
        id,
        targetOf(link, value(NextHopAttribute.GATEWAY), message[NextHopAt.FLAGS]),
      );
    }
  }

  /** Nothing for an id that is not known. */
  wayOf(id: number): Pick<Way, "kind" | "targets"> | undefined {
    const targets: Target[] = [];
    for (const member of this.groups.get(id) ?? [id]) {
      const object: Target | "blackhole" | undefined = this.single.get(member);
      if (object === "blackhole") return { kind: "blackhole", targets: [] };
      if (object) targets.push(object);
    }
    return targets.length > 0 ? { kind: "unicast", targets } : undefined;
  }
}

/** The table of an IPv4 or IPv6 route. Nothing for another family's, or a cached copy. */
export function tableOf(message: Buffer): number | undefined {
  const isRoute: boolean =
    message.length >= At.ATTRIBUTES &&
    (message[At.FAMILY] === AF.ipv4 || message[At.FAMILY] === AF.ipv6) &&
    (message.readUInt32LE(At.FLAGS) & RouteFlag.CLONED) === 0;
  if (!isRoute) return undefined;
  return message[At.TABLE] === TABLE_COMPAT
    ? numberOf(message, At.ATTRIBUTES, Attribute.TABLE)
    : message[At.TABLE];
}

function kindOf(type: number): Way["kind"] {
  if (type === KINDS.unicast) return "unicast";
  if (type === KINDS.blackhole) return "blackhole";
  return type === KINDS.throw ? "throw" : "unreachable";
}

/** A route; or nothing, as for one that holds only for some sources or types of service. */
export function readRoute(message: Buffer, objects?: NextHopObjects): KernelRoute | undefined {
  const table: number | undefined = tableOf(message);
  if (table === undefined || message[At.SOURCE_LENGTH] || message[At.TOS]) return undefined;
  const isIpv4: boolean = message[At.FAMILY] === AF.ipv4;
  const address: Uint8Array = new Uint8Array(isIpv4 ? 4 : 16);
  attributeOf(message, At.ATTRIBUTES, Attribute.DESTINATION)?.copy(address);
  const source: Buffer | undefined = attributeOf(message, At.ATTRIBUTES, Attribute.SOURCE);
  const kind: Way["kind"] = kindOf(message[At.KIND]);
  const object: number | undefined = numberOf(message, At.ATTRIBUTES, Attribute.NEXT_HOP);
  return {
    prefix: { family: isIpv4 ? "ipv4" : "ipv6", address, length: message[At.LENGTH] },
    table,
    protocol: message[At.PROTOCOL],
    metric: numberOf(message, At.ATTRIBUTES, Attribute.METRIC) ?? 0,
    source: source && Uint8Array.from(source),
    kind,
    targets: kind === "unicast" ? targetsOf(message) : [],
    ...(kind === "unicast" && object !== undefined && objects?.wayOf(object)),
  };
}
