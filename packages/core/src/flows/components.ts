// The components of a flow specification (RFC 8955 §4.2.2, RFC 8956 §3).

import type { FlowFamily, FlowMatch } from "./types.js";

/** One type of component. */
export interface Component {
  readonly type: number;
  readonly key: keyof FlowMatch;
  readonly description: string;
  readonly kind: "prefix" | "numeric" | "bitmask";
  /** The highest value that makes sense. */
  readonly max: number;
  /** The most octets that a value may take on the wire. */
  readonly maxSize: number;
  /** The names of values, or of bits. */
  readonly names: Readonly<Record<string, number>>;
}

const PROTOCOLS = {
  icmp: 1,
  igmp: 2,
  tcp: 6,
  udp: 17,
  gre: 47,
  esp: 50,
  ah: 51,
  icmpv6: 58,
  ospf: 89,
  sctp: 132,
};
const TCP_FLAGS = { fin: 1, syn: 2, rst: 4, psh: 8, ack: 16, urg: 32, ece: 64, cwr: 128 };
const FRAGMENTS = { "dont-fragment": 1, "is-fragment": 2, "first-fragment": 4, "last-fragment": 8 };

/** The Flow Label, which only IPv6 has. */
export const FLOW_LABEL: number = 13;

function component(
  type: number,
  key: Component["key"],
  kind: Component["kind"],
  description: string,
  { max = 0xffff, maxSize = 8, names = {} }: Partial<Component> = {},
): Component {
  return { type, key, kind, description, max, maxSize, names };
}

/** By ascending type, from 1. */
export const COMPONENTS: readonly Component[] = [
  component(1, "destination", "prefix", "The prefix that the traffic goes to."),
  component(2, "source", "prefix", "The prefix that the traffic comes from."),
  component(3, "protocol", "numeric", "The IP protocol, by name or number.", {
    max: 0xff,
    names: PROTOCOLS,
  }),
  component(4, "port", "numeric", "The source port or the destination port."),
  component(5, "destinationPort", "numeric", "The destination port."),
  component(6, "sourcePort", "numeric", "The source port."),
  component(7, "icmpType", "numeric", "The ICMP or ICMPv6 type.", { max: 0xff }),
  component(8, "icmpCode", "numeric", "The ICMP or ICMPv6 code.", { max: 0xff }),
  component(9, "tcpFlags", "bitmask", "TCP flags, such as `syn !ack`.", {
    max: 0xfff,
    maxSize: 2,
    names: TCP_FLAGS,
  }),
  component(10, "packetLength", "numeric", "The length of the whole IP packet."),
  component(11, "dscp", "numeric", "The DSCP.", { max: 63, maxSize: 1 }),
  component(12, "fragment", "bitmask", "Fragmentation, such as `is-fragment`.", {
    max: 0xf,
    maxSize: 1,
    names: FRAGMENTS,
  }),
  component(FLOW_LABEL, "flowLabel", "numeric", "The flow label of IPv6.", { max: 0xfffff }),
];

/** The keys of a flow's `match`, in the order of the wire. */
export const FLOW_MATCH_KEYS: readonly Pick<Component, "key" | "kind" | "description">[] =
  COMPONENTS;

/** The component of a type, if the family has it. */
export function componentOf(family: FlowFamily, type: number): Component | undefined {
  return family === "flow4" && type === FLOW_LABEL ? undefined : COMPONENTS[type - 1];
}
