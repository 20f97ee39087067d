// The keys of the file. The speaker checks what their values mean together.

import type { PeerOptions, PeerRange, PeerSettings, SpeakerConfiguration } from "@polybgp/speaker";
import {
  type Endpoint,
  MAX_UINT32,
  readAs,
  readEndpoint,
  readSeconds,
  readVersion,
} from "../values.js";
import {
  FLAG,
  integer,
  type Keys,
  type Kind,
  keyword,
  list,
  mapping,
  optional,
  scalar,
  TEXT,
  verbatim,
} from "./kinds.js";
import { ADDRESS, AGGREGATE, POLICY, PREFIX, ROUTE } from "./route-keys.js";

/** Where best routes are installed. */
export interface KernelSettings {
  readonly table?: number;
}

/** The keys that concern the daemon and not its speaker. */
export interface DaemonSettings {
  readonly control?: string;
  readonly http?: Endpoint;
  readonly httpHosts?: readonly string[];
  readonly kernel?: KernelSettings;
}

/** A peer or a range as the file has it. An authentication mechanism is code, so it has no key. */
export type InFile<T> = Omit<T, "authentication"> & { readonly passwordFile?: string };

/** All that the file can say. */
export interface ConfigFile
  extends DaemonSettings,
    Omit<SpeakerConfiguration, "peers" | "peerRanges"> {
  readonly $schema?: string;
  readonly peers?: readonly InFile<PeerOptions>[];
  readonly peerRanges?: readonly InFile<PeerRange>[];
}

const AS: Kind<number> = scalar(readAs, { type: ["number", "string"] });
const SECONDS: Kind<number> = scalar(readSeconds, { type: "number", minimum: 0 });
const COUNT: Kind<number> = integer(1, MAX_UINT32);

const PEER_SETTINGS: Keys<InFile<PeerSettings>> = {
  as: AS.describe("The peer's AS. Our own makes it an internal peer."),
  versions: optional(list(scalar(readVersion, { enum: [1, 2, 3, 4] })), "Default: all four."),
  edition: optional(keyword("rfc1654", "rfc1771", "rfc4271"), "Of BGP-4. Default: rfc4271."),
  strict: optional(FLAG, "Follow the text to the letter, even where real peers do not."),
  capabilities: optional(FLAG, "False sends an OPEN without optional parameters."),
  linkType: optional(
    keyword("up", "down", "horizontal"),
    "For BGP-1; up means that the peer is above us.",
  ),
  families: optional(list(keyword("ipv4", "ipv6")), "Default: the family of the address."),

  import: optional(POLICY, "Default: accept for an internal peer, reject for an external one."),
  export: optional(POLICY, "Default: accept for an internal peer, reject for an external one."),
  maxPrefixes: optional(COUNT, "Close the connection when the peer gives more. Default: no bound."),
  defaultRoute: optional(FLAG, "Send the default route, whatever the export policy."),
  split: optional(list(PREFIX), "Supernets within these may go to a classful peer as networks."),
  splitLimit: optional(COUNT, "The most networks for one supernet. Default: 256."),
  nextHopSelf: optional(FLAG, "Give an internal peer our address as the next hop."),
  thirdPartyNextHop: optional(FLAG, "Pass on a next hop that is on the peer's subnet."),
  nextHopIpv4: optional(ADDRESS, "Our next hop for IPv4 routes."),
  nextHopIpv6: optional(ADDRESS, "Our next hop for IPv6 routes."),
  reflectorClient: optional(FLAG, "Reflect routes to and from this internal peer."),

  password: optional(verbatim(String, { type: ["string", "number"] }), "The TCP MD5 key."),
  passwordFile: optional(TEXT, "A file that holds the TCP MD5 key."),
  ttlSecurity: optional(FLAG, "Refuse packets from beyond the link."),

  holdTime: optional(SECONDS, "Default: 90."),
  keepaliveTime: optional(SECONDS, "Default: a third of the hold time, which is also the most."),
  connectRetry: optional(SECONDS, "Default: 120."),
  idleHold: optional(SECONDS, "The first wait after a protocol error; it doubles."),
  advertisementInterval: optional(SECONDS, "The least time between rounds of UPDATEs. Default: 0."),
  sendHoldTime: optional(SECONDS, "Give up a peer that reads nothing for this long; 0 is never."),
  delayOpen: optional(SECONDS, "Wait this long for the peer's OPEN before sending ours."),

  automaticStart: optional(FLAG, "False keeps the peer down after a failure."),
  dampPeerOscillations: optional(FLAG, "False does without the growing wait after errors."),
  sendNotificationWithoutOpen: optional(FLAG, "RFC 4271's SendNOTIFICATIONwithoutOPEN."),
  collisionDetectEstablished: optional(FLAG, "RFC 4271's CollisionDetectEstablishedState."),
  trackTcpState: optional(FLAG, "RFC 4271's TrackTcpState."),
};

/** One configured peer. */
export const PEER: Kind<InFile<PeerOptions>> = mapping<InFile<PeerOptions>>({
  address: ADDRESS.describe("The peer's address. A link-local one takes its zone: fe80::1%eth0."),
  name: optional(TEXT, "For commands, logs and metrics. Default: the address."),
  port: optional(integer(1, 0xffff), "The port to dial. Default: 179."),
  localAddress: optional(ADDRESS, "The address to dial from, and to accept the peer at."),
  passive: optional(FLAG, "Never dial."),
  ...PEER_SETTINGS,
});

/** Addresses from which any peer is accepted. */
export const PEER_RANGE: Kind<InFile<PeerRange>> = mapping<InFile<PeerRange>>({
  prefix: PREFIX.describe("The addresses from which peers are accepted."),
  maxPeers: optional(COUNT, "The most peers at one time. Default: 100."),
  ...PEER_SETTINGS,
});

/** The whole file. */
export const CONFIG_FILE: Kind<ConfigFile> = mapping<ConfigFile>({
  as: AS.describe("Our AS: 65000, AS65000, or 1.10 in asdot."),
  routerId: ADDRESS.describe("Our BGP Identifier, as an IPv4 address."),
  clusterId: optional(ADDRESS, "For route reflection. Default: the router ID."),
  listen: optional(list(TEXT), "Such as 127.0.0.1:1179. Default: port 179 on every address."),
  control: optional(TEXT, "The path of the control socket."),
  http: optional(
    scalar(readEndpoint, { type: ["string", "integer"] }),
    "Where to serve the page, the API and metrics. Default: off.",
  ),
  httpHosts: optional(
    list(TEXT),
    "Host names that HTTP answers, beside its address and localhost.",
  ),
  tieBreak: optional(keyword("rfc4271", "rfc1654"), "Whose tie-breaking. Default: rfc4271."),
  originationInterval: optional(SECONDS, "The least time between changes to our own routes."),
  kernel: optional(
    mapping<KernelSettings>({ table: optional(COUNT, "Default: 254, the main table.") }),
    "Install best routes in a Linux routing table. Default: off.",
  ),
  routes: optional(list(ROUTE), "Routes of our own."),
  aggregates: optional(list(AGGREGATE), "Routes to make whenever a more specific one is in use."),
  peers: optional(list(PEER), "The peers."),
  peerRanges: optional(list(PEER_RANGE), "Ranges from which unconfigured peers are accepted."),
  $schema: optional(TEXT, "For editors; it has no effect."),
});
