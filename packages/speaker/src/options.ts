import type { ConnectionOptions, Family, LinkType, Protocol } from "@polybgp/core";
import type { Aggregate, LocalRoute, PeerPolicy, Policy, Resolver, TieBreak } from "@polybgp/rib";
import type { Clock, Transport } from "./platform.js";

/** The settings that go to each connection as they stand. */
type ConnectionSettings = Pick<
  ConnectionOptions,
  | "holdTime"
  | "keepaliveTime"
  | "connectRetry"
  | "idleHold"
  | "strict"
  | "capabilities"
  | "authentication"
  | "delayOpen"
  | "dampPeerOscillations"
  | "sendNotificationWithoutOpen"
  | "collisionDetectEstablished"
  | "trackTcpState"
>;

/** How to treat a peer, whatever its address. All times are seconds. */
export interface PeerSettings
  extends ConnectionSettings,
    Omit<PeerPolicy, "import" | "export" | "paced"> {
  readonly as: number;
  /** Any of the speaker's protocols, by number. Default: all. */
  readonly versions?: readonly number[];
  /** For the version that has several, such as `rfc1771`. */
  readonly edition?: string;
  /** For BGP-1. Default: horizontal. */
  readonly linkType?: LinkType;
  /** The least time between rounds of UPDATEs. Default: 0. */
  readonly advertisementInterval?: number;
  /** RFC 9687. Default: the longer of 8 minutes and twice the hold time. 0 is never. */
  readonly sendHoldTime?: number;
  /** RFC 4271 §8.1.1: AllowAutomaticStart. False keeps the peer down after a failure. */
  readonly automaticStart?: boolean;
  /** Default: the family of the address. */
  readonly families?: readonly Family[];
  /** Our next hop for IPv4 routes. Default: the connection's address, or one on its interface. */
  readonly nextHopIpv4?: string;
  /** The same for IPv6 routes. */
  readonly nextHopIpv6?: string;
  readonly reflectorClient?: boolean;
  /** The TCP MD5 key (RFC 2385), of at most 80 octets. Linux only. */
  readonly password?: string;
  /** Refuse packets from beyond the link (RFC 5082). Linux only. */
  readonly ttlSecurity?: boolean;
  /** Close the connection when the peer has given more prefixes. Default: no bound. */
  readonly maxPrefixes?: number;
  /** Default: `accept` for an internal peer; for an external one `reject`, with a warning. */
  readonly import?: Policy;
  /** Its default is that of `import`. */
  readonly export?: Policy;
}

/** One configured peer. */
export interface PeerOptions extends PeerSettings {
  /** A link-local address takes its zone: `fe80::1%eth0`. */
  readonly address: string;
  /** Default: the address, with the port where peers share it. */
  readonly name?: string;
  /** Default: 179. */
  readonly port?: number;
  /** The address to dial from, and the only one at which the peer is accepted. */
  readonly localAddress?: string;
  /** Never dial. */
  readonly passive?: boolean;
}

/** Addresses from which peers are accepted without being configured one by one. */
export interface PeerRange extends PeerSettings {
  readonly prefix: string;
  /** The most peers at one time. Default: 100. */
  readonly maxPeers?: number;
}

/** What `Speaker.configure` can change. */
export interface SpeakerConfiguration {
  readonly as: number;
  readonly routerId: string;
  /** RFC 4456. Default: the router ID. */
  readonly clusterId?: string;
  /** Such as `127.0.0.1:1179` or `[::]:179`; port 0 is any. Default: port 179 on every address. */
  readonly listen?: readonly string[];
  /** Default: `rfc4271`. */
  readonly tieBreak?: TieBreak;
  /** The least seconds between rounds of changes to our own routes. Default: 0. */
  readonly originationInterval?: number;
  readonly routes?: readonly (string | LocalRoute)[];
  readonly aggregates?: readonly Aggregate[];
  readonly peers?: readonly PeerOptions[];
  readonly peerRanges?: readonly PeerRange[];
}

/** What a speaker runs on. */
export interface Environment {
  /** Default: the process's monotonic clock and timers. */
  readonly clock?: Clock;
  /** Default: TCP. */
  readonly transport?: Transport;
  /** The source of jitter, from 0 to 1. Default: `Math.random`. */
  readonly random?: () => number;
}

/** All that a speaker is made with. */
export interface SpeakerOptions extends SpeakerConfiguration, Environment {
  /** The versions that it speaks, in any order. */
  readonly protocols: readonly Protocol[];
  /** Default: every next hop is reachable at no cost. */
  readonly resolver?: Resolver;
}

/** The peer to probe, and who we say that we are. */
export interface ProbeOptions
  extends Environment,
    Pick<PeerOptions, "port" | "localAddress" | "password" | "ttlSecurity" | "linkType"> {
  readonly protocols: readonly Protocol[];
  /** Our AS: the one that the peer expects. */
  readonly as: number;
  /** Default: our address on the connection, if that is IPv4. */
  readonly routerId?: string;
  /** The seconds to wait for each connection and each answer. Default: 5. */
  readonly timeout?: number;
}
