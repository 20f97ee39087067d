// Written from the declarations in keys/ by apps/cli/test/json-schema.test.ts. Do not edit it.
// biome-ignore-all format: it is generated

import type { Authentication, Flow } from "@polybgp/core";
import type { Changes, NamedSet, Rule } from "@polybgp/rib";

/** A speaker's configuration. All times are seconds. */
export interface ConfigurationInput {
  /** Our AS number: `65000`, `AS65000`, or asdot such as `1.10`. */
  readonly as: number | string;
  /** Our BGP Identifier, as an IPv4 address. */
  readonly routerId: string;
  /** Our cluster, for route reflection (RFC 4456). Default: the router ID. */
  readonly clusterId?: string;
  /** The confederation that our AS is a member of (RFC 5065). */
  readonly confederation?: false | "off" | ConfederationInput;
  /**
   * Where to accept peers, such as `127.0.0.1:1179` or `"[::1]:179"`. Port 0 is any free one, and
   * `[]` is nowhere. Default: port 179 on every address.
   */
  readonly listen?: string | number | readonly (string | number)[];
  /**
   * Whose tie-breaking to follow: `rfc4271`, or `rfc1654`, which RFC 1771 shares. Default:
   * `rfc4271`.
   */
  readonly tieBreak?: "rfc4271" | "rfc1654";
  /** The least time between rounds of changes to our own routes. Default: 0. */
  readonly originationInterval?: number;
  /** Routes of our own. */
  readonly routes?: string | ConfiguredRouteInput | readonly (string | ConfiguredRouteInput)[];
  /** Routes to announce whenever a more specific one is in use. */
  readonly aggregates?: string | AggregateInput | readonly (string | AggregateInput)[];
  /** Flow specifications of our own (RFC 8955 and 8956). */
  readonly flows?: Flow | readonly Flow[];
  /** Named lists. In a rule, `$name` stands for the items of one. */
  readonly sets?: Readonly<Record<string, string | number | NamedSet | readonly (string | number | NamedSet)[]>>;
  /** Named policies. In a policy, a name stands for the rules of one. */
  readonly policies?: Readonly<Record<string, Rule | string | readonly (Rule | string)[]>>;
  /** Named sets of a peer's keys, which peers and ranges take on with `group`. */
  readonly groups?: Readonly<Record<string, GroupInput>>;
  /** The peers. */
  readonly peers?: PeerInput | readonly PeerInput[];
  /** Ranges from which unconfigured peers are accepted. */
  readonly peerRanges?: PeerRangeInput | readonly PeerRangeInput[];
  /** Where to get the records for origin validation and ASPA verification. Default: off. */
  readonly rpki?: false | "off" | RpkiInput;
  /** The BMP collectors to report to. */
  readonly bmp?: false | "off" | BmpInput | readonly BmpInput[];
}

/** The confederation that our AS is a member of (RFC 5065). */
export interface ConfederationInput {
  /** The AS that peers outside it know us by. */
  readonly id: number | string;
  /** Its member ASes. `as` is ours. */
  readonly members: number | string | readonly (number | string)[];
}

/** A route of our own in the configuration. */
export interface ConfiguredRouteInput {
  /** A route with no other key is just its prefix. */
  readonly prefix: string;
  /** Or `egp` or `incomplete`. Default: `igp`. */
  readonly origin?: "igp" | "egp" | "incomplete";
  /**
   * The ASes behind ours: `[64500, 64501]` or `64500 64501`. Our own AS here is prepending.
   * Default: empty.
   */
  readonly asPath?: string | number | readonly (string | number | readonly number[])[];
  /**
   * Internal peers get it. External ones get our address, unless their settings keep it. Default:
   * our address.
   */
  readonly nextHop?: string;
  /** MULTI_EXIT_DISC. */
  readonly med?: number;
  /** LOCAL_PREF. Default: 100. */
  readonly localPref?: number;
  /**
   * Standard, `65000:1` or a name such as `no-export`; extended, `rt:65000:1` or `ro:10.0.0.1:5`;
   * or large, `65000:1:2`.
   */
  readonly communities?: string | readonly string[];
  /** Extended communities. */
  readonly extendedCommunities?: string | readonly string[];
  /** Large communities. */
  readonly largeCommunities?: string | readonly string[];
  /** The second next hop of RFC 2545. */
  readonly linkLocalNextHop?: string;
  /** ATOMIC_AGGREGATE. */
  readonly atomicAggregate?: boolean;
  /** AGGREGATOR. */
  readonly aggregator?: AggregatorInput;
  /** ORIGINATOR_ID. */
  readonly originatorId?: string;
  /** CLUSTER_LIST. */
  readonly clusterList?: string | readonly string[];
  /** Only to Customer (RFC 9234). */
  readonly otc?: number | string;
  /** The member ASes before the path. */
  readonly confedPath?: string | number | readonly (string | number | readonly number[])[];
  /** Any further attributes. */
  readonly unknown?: UnknownAttributeInput | readonly UnknownAttributeInput[];
  /** The hops as BGP-1 has them. */
  readonly directions?: HopInput | readonly HopInput[];
  /** The metric of BGP-1. */
  readonly metric?: number;
  /** Announce the route only while this check passes. */
  readonly check?: CheckInput;
}

/** Who made an aggregate. */
export interface AggregatorInput {
  /** Its AS. */
  readonly as: number | string;
  /** Its BGP Identifier. */
  readonly address: string;
}

/** An attribute that is passed on as it is. */
export interface UnknownAttributeInput {
  /** Its type code. */
  readonly code: number;
  /** Its flags. */
  readonly flags: number;
  /** Its value, in hex. */
  readonly value: string;
}

/** One step of a BGP-1 path. */
export interface HopInput {
  /** How it left the AS. */
  readonly direction: "up" | "down" | "horizontal" | "egp" | "incomplete";
  /** The AS. */
  readonly as: number;
}

/** What must work for a route to be announced. */
export interface CheckInput {
  /** A host and a port that must accept a connection. */
  readonly tcp?: string;
  /** A URL that must answer with success. */
  readonly http?: string;
  /** A program and its arguments, as a list. It runs without a shell, and must exit with 0. */
  readonly command?: string | readonly string[];
  /** The time between two checks. Default: 1. */
  readonly interval?: number;
  /** A check that takes longer has failed. Default: the interval, and at least 1. */
  readonly timeout?: number;
  /** Announce the route after so many passes in a row. Default: 2. */
  readonly rise?: number;
  /** Withdraw it after so many failures in a row. Default: 2. */
  readonly fall?: number;
}

/** A route to make whenever a more specific one is in use. */
export interface AggregateInput {
  /** An aggregate with no other key is just its prefix. */
  readonly prefix: string;
  /**
   * Keep the contributors' ASes in its path. Otherwise it has ATOMIC_AGGREGATE. Default: `false`.
   */
  readonly asSet?: boolean;
  /** Advertise none of the contributors. Default: `false`. */
  readonly summaryOnly?: boolean;
}

/** Options that several peers share. All times are seconds. */
export interface GroupInput {
  /** The port to connect to. Default: 179. */
  readonly port?: number;
  /** The address to connect from, and the only one at which the peer is accepted. Default: any. */
  readonly localAddress?: string;
  /** Never connect, and wait for the peer to do so. Default: `false`. */
  readonly passive?: boolean;
  /**
   * The peer's AS. Our own makes it an internal peer. In a range, `external` accepts any AS but
   * ours. Default: required, here or in the group.
   */
  readonly as?: "external" | number | string;
  /** A note that `show peers` prints. */
  readonly description?: string;
  /** `false` keeps the peer down. Default: `true`. */
  readonly enabled?: boolean;
  /**
   * The highest version that both sides speak is used. `[4]` forbids a downgrade. Default: all of
   * them.
   */
  readonly versions?: number | readonly number[];
  /** The edition of BGP-4: `rfc1654`, `rfc1771` or `rfc4271`. Default: `rfc4271`. */
  readonly edition?: string;
  /** Follow the RFC to the letter, even where real peers do not. Default: `false`. */
  readonly strict?: boolean;
  /** `false` sends an OPEN without optional parameters. Default: `true`. */
  readonly capabilities?: boolean;
  /**
   * `false` keeps communities, AS4_PATH and other later attributes back from a BGP-2 or BGP-3
   * peer. Default: `true`.
   */
  readonly optionalAttributes?: boolean;
  /**
   * For BGP-1: `up` (the peer is above us), `down` or `horizontal`. An internal link follows from
   * the AS. Default: `horizontal`.
   */
  readonly linkType?: "up" | "down" | "horizontal";
  /**
   * Any of `ipv4` and `ipv6`, and for FlowSpec `flow4` and `flow6`. Default: that of the address.
   */
  readonly families?: "ipv4" | "ipv6" | "flow4" | "flow6" | readonly ("ipv4" | "ipv6" | "flow4" | "flow6")[];
  /** The AS that this external peer knows us by, in the OPEN and in paths. Default: our AS. */
  readonly localAs?: number | string;
  /**
   * Exchange several paths for one prefix (RFC 7911): `receive`, `send` or `both`. Default: off.
   */
  readonly addPaths?: false | "off" | "receive" | "send" | "both";
  /** Exchange IPv4 routes with IPv6 next hops (RFC 8950). Default: `false`. */
  readonly extendedNextHop?: boolean;
  /** An authentication mechanism for the OPEN and the Marker, before RFC 4271. */
  readonly authentication?: Authentication;
  /**
   * The policy for the routes that the peer sends. Default: `accept` for an internal peer, and
   * `reject` for an external one.
   */
  readonly import?: Rule | string | readonly (Rule | string)[];
  /**
   * Close the connection when the peer sends more: a number, or a number for each family. Default:
   * no limit.
   */
  readonly maxPrefixes?: false | "off" | number | PrefixLimitsInput;
  /** Accept a path that has our own AS up to this many times. Default: 0. */
  readonly allowasIn?: number;
  /**
   * Reject a path from an external peer that does not start with that peer's AS. Default: `false`.
   */
  readonly enforceFirstAs?: boolean;
  /**
   * Suppress an external peer's routes while they flap (RFC 2439): `true`, or thresholds. Default:
   * off.
   */
  readonly damping?: boolean | DampingInput;
  /**
   * Take the peer's flows only where its unicast routes bear them out (RFC 8955 §6). Default:
   * `true`.
   */
  readonly validateFlows?: boolean;
  /**
   * The policy for the routes that the peer is sent. Default: `accept` for an internal peer, and
   * `reject` for an external one.
   */
  readonly export?: Rule | string | readonly (Rule | string)[];
  /**
   * Send the default route, with ORIGIN INCOMPLETE, whatever the export policy: `true`, or the
   * keys of a rule's `set`. Default: `false`.
   */
  readonly defaultRoute?: boolean | Changes;
  /** Supernets within these prefixes go to a BGP-1, 2 or 3 peer as their classful networks. */
  readonly split?: string | readonly string[];
  /** The most networks for one supernet. A larger one is withheld. Default: 256. */
  readonly splitLimit?: number;
  /**
   * Send an internal peer our address as the next hop. With `external`, reflected routes keep
   * theirs. Default: `false`.
   */
  readonly nextHopSelf?: true | false | "external";
  /**
   * Send an external peer a route's own next hop, if that is on the peer's subnet. Default:
   * `false`.
   */
  readonly thirdPartyNextHop?: boolean;
  /** Replace the peer's AS with ours in the paths that it is sent. Default: `false`. */
  readonly asOverride?: boolean;
  /** Remove private AS numbers from the paths that an external peer is sent. Default: `false`. */
  readonly removePrivateAs?: boolean;
  /** With ADD-PATH, the most paths that are sent for one prefix. Default: no limit. */
  readonly addPathsLimit?: number;
  /** Our next hop for IPv4 routes. Default: our address on the link. */
  readonly nextHopIpv4?: string;
  /** Our next hop for IPv6 routes. Default: our address on the link. */
  readonly nextHopIpv6?: string;
  /** Reflect routes to and from this internal peer (RFC 4456). Default: `false`. */
  readonly reflectorClient?: boolean;
  /**
   * Send this external peer routes with their path, next hop and MED unchanged (RFC 7947). BGP-1
   * and BGP-2 cannot take those. Default: `false`.
   */
  readonly routeServerClient?: boolean;
  /**
   * What we are to this external peer, which prevents route leaks (RFC 9234): `provider`,
   * `customer`, `peer`, `rs` or `rs-client`.
   */
  readonly role?: false | "off" | "provider" | "customer" | "peer" | "rs" | "rs-client";
  /** Refuse a peer that does not announce its role. Default: `false`. */
  readonly strictRole?: boolean;
  /**
   * The TCP MD5 key (RFC 2385), of at most 80 octets. It appears in no log or output. It needs
   * Linux.
   */
  readonly password?: string;
  /**
   * Refuse packets from beyond the link (RFC 5082), or with a number from more hops away than
   * that. It needs Linux. Default: `false`.
   */
  readonly ttlSecurity?: boolean | number;
  /**
   * Close the connection to a directly connected peer as soon as its link goes down. Default:
   * `true`.
   */
  readonly checkLink?: boolean;
  /**
   * Close the connection as soon as BFD (RFC 5880) loses the peer: `true`, or its timing. Default:
   * off.
   */
  readonly bfd?: boolean | BfdInput;
  /**
   * Keep routes while either side restarts (RFC 4724): `true`, its times, or `helper` to keep only
   * the peer's. Default: off.
   */
  readonly gracefulRestart?: true | false | "helper" | GracefulRestartInput;
  /** How long the peer may be silent. BGP-4 allows 0, or 3 and more. Default: 90. */
  readonly holdTime?: number;
  /**
   * The time between our KEEPALIVEs. It is never more than a third of the hold time. Default: a
   * third of the hold time.
   */
  readonly keepaliveTime?: number;
  /** The wait between attempts to connect. Default: 120. */
  readonly connectRetry?: number;
  /**
   * The wait after a protocol error. It doubles with each further error. Default: 5, or 60 under
   * RFC 1654 and RFC 1771.
   */
  readonly idleHold?: number;
  /** The least time between rounds of UPDATEs. Default: 0. */
  readonly advertisementInterval?: number;
  /**
   * Close the connection to a peer that reads nothing for this long (RFC 9687). 0 is never.
   * Default: 480, or twice the hold time if that is longer.
   */
  readonly sendHoldTime?: number;
  /** Wait this long for the peer's OPEN before sending ours. Default: 0. */
  readonly delayOpen?: number;
  /** `false` keeps the peer down after a failure, until it is brought up again. Default: `true`. */
  readonly automaticStart?: boolean;
  /** `false` stops the wait after a protocol error from growing. Default: `true`. */
  readonly dampPeerOscillations?: boolean;
  /**
   * Report an error even before our OPEN has been sent (SendNOTIFICATIONwithoutOPEN, RFC 4271
   * §8.1.1). Default: `false`.
   */
  readonly sendNotificationWithoutOpen?: boolean;
  /**
   * Let a new connection compete with an established one (CollisionDetectEstablishedState, RFC
   * 4271 §8.1.1). Default: `false`.
   */
  readonly collisionDetectEstablished?: boolean;
  /**
   * Report each step of the TCP handshake to the state machine (TrackTcpState, RFC 4271 §8.1.1).
   * Default: `false`.
   */
  readonly trackTcpState?: boolean;
}

/** How many prefixes a peer may send. */
export interface PrefixLimitsInput {
  /** The most prefixes of both families together. */
  readonly total?: number;
  /** The most IPv4 prefixes. */
  readonly ipv4?: number;
  /** The most IPv6 prefixes. */
  readonly ipv6?: number;
  /**
   * `received` counts all that the peer sends, and `accepted` only what import lets in. Default:
   * `received`.
   */
  readonly count?: "received" | "accepted";
}

/** The thresholds of route flap damping. */
export interface DampingInput {
  /** The time in which a penalty falls by half. A withdrawal adds 1000 to it. Default: 900. */
  readonly halfLife?: number;
  /** A suppressed route is used again once its penalty is below this. Default: 750. */
  readonly reuse?: number;
  /** A route is suppressed once its penalty is above this. Default: 6000. */
  readonly suppress?: number;
  /** The longest that a route stays suppressed after its last flap. Default: 3600. */
  readonly maxSuppress?: number;
}

/** The timing of a BFD session. */
export interface BfdInput {
  /** The time between packets, in both directions. Default: 0.3. */
  readonly interval?: number;
  /** So many missed packets mean that the path is down. Default: 3. */
  readonly multiplier?: number;
  /** The peer is more than one hop away (RFC 5883). Default: `false`. */
  readonly multihop?: boolean;
}

/** The times of graceful restart. */
export interface GracefulRestartInput {
  /** How long the peer is asked to keep our routes while we are away. Default: 120. */
  readonly restartTime?: number;
  /** The longest wait for End-of-RIB after a restart, of the peer or of ours. Default: 360. */
  readonly staleTime?: number;
  /**
   * How long the peer is asked to keep our routes after that, as a last resort (RFC 9494). With 0,
   * we only keep the peer's. Default: off.
   */
  readonly longLived?: number;
  /** Keep the peer's routes while it restarts, and ask for nothing in return. Default: `false`. */
  readonly helperOnly?: boolean;
}

/** One configured peer. All times are seconds. */
export interface PeerInput extends GroupInput {
  /**
   * IPv4 or IPv6. A link-local address takes its interface: `fe80::1%eth0`. Peers that we connect
   * to may share an address.
   */
  readonly address: string;
  /**
   * What commands, logs and metrics call the peer. Default: the address, with the port where peers
   * share it.
   */
  readonly name?: string;
  /** The group whose keys apply wherever this entry has none. */
  readonly group?: string;
}

/** Addresses from which peers are accepted without being configured one by one. */
export interface PeerRangeInput extends Omit<GroupInput, "port" | "localAddress" | "passive"> {
  /** The addresses from which peers are accepted. */
  readonly prefix: string;
  /** The most peers at one time. Default: 100. */
  readonly maxPeers?: number;
  /** The group whose keys apply wherever this entry has none. */
  readonly group?: string;
}

/** Where RPKI records come from. */
export interface RpkiInput {
  /** The caches to ask over RTR, such as `127.0.0.1:8282`. A host alone has port 323. */
  readonly caches?: string | readonly string[];
  /** A validator's JSON file, in place of caches. It is read again when it changes. */
  readonly file?: string;
}

/** A collector that is sent peers' events and routes (RFC 7854). */
export interface BmpInput {
  /** The collector's host and port, such as `127.0.0.1:5000`. */
  readonly address: string;
  /**
   * Which routes it is sent: received (`pre-policy`), accepted (`post-policy`), in use (`loc-rib`)
   * or advertised (`out`). Default: `[pre-policy]`.
   */
  readonly monitor?: "pre-policy" | "post-policy" | "loc-rib" | "out" | readonly ("pre-policy" | "post-policy" | "loc-rib" | "out")[];
  /** The time between reports of each peer's counts. 0 is never. Default: 60. */
  readonly statisticsEvery?: number;
}
