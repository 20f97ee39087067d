// The options of a speaker as a whole, and of a probe.

import { type Protocol, ValueError } from "@polybgp/core";
import type { Resolver } from "@polybgp/rib";
import { parseSocketAddress } from "../../addresses.js";
import type { Clock, Transport } from "../../platform.js";
import { list, mapping, named, orOff } from "../reading/composites.js";
import type { Declarations, Given, Kind } from "../reading/kind.js";
import {
  AS,
  aFunction,
  anObject,
  IDENTIFIER,
  keyword,
  opaque,
  scalar,
  seconds,
} from "../reading/scalars.js";
import { FLOW } from "./flows.js";
import { GROUP, PEER, PEER_KEYS, RANGE } from "./peer.js";
import { nameBut, POLICIES, SETS } from "./policy.js";
import { AGGREGATE, CONFIGURED_ROUTE } from "./routes.js";
import { COLLECTOR, RPKI } from "./services.js";

/** What the RIB calls the sources that are no peer. */
export const OWN_SOURCES: readonly string[] = ["local", "aggregate"];

function readListen(text: string): string {
  const { address } = parseSocketAddress(text);
  // Without brackets, the port of ::1:1179 would pass for the last group of an address.
  const [, host, port] = /^([^[]*::(?:.*[^:])?):(179|\d{4,5})$/.exec(text) ?? [];
  if (!host) return text;
  throw new ValueError(
    `it is unclear whether ${text} ends in a port; write "[${host}]:${port}" or "[${address}]", in quotes`,
  );
}

const CONFEDERATION = mapping(
  { name: "Confederation", about: "The confederation that our AS is a member of (RFC 5065)." },
  {
    id: { kind: AS, required: true, about: "The AS that peers outside it know us by." },
    members: { kind: list(AS, 1), required: true, about: "Its member ASes. `as` is ours." },
  },
);

/** What a speaker is configured with. */
export const CONFIGURATION_KEYS = {
  as: {
    kind: AS,
    required: true,
    reload: "restart",
    about: "Our AS number: `65000`, `AS65000`, or asdot such as `1.10`.",
  },
  routerId: {
    kind: IDENTIFIER,
    required: true,
    reload: "restart",
    about: "Our BGP Identifier, as an IPv4 address.",
  },
  clusterId: {
    kind: IDENTIFIER,
    otherwise: "the router ID",
    reload: "restart",
    about: "Our cluster, for route reflection (RFC 4456).",
  },
  confederation: {
    kind: orOff(CONFEDERATION),
    reload: "restart",
    about: "The confederation that our AS is a member of (RFC 5065).",
  },
  listen: {
    kind: list(scalar(readListen, { type: ["string", "integer"] })),
    otherwise: "port 179 on every address",
    about:
      'Where to accept peers, such as `127.0.0.1:1179` or `"[::1]:179"`. Port 0 is any free one, and `[]` is nowhere.',
  },
  tieBreak: {
    kind: keyword("rfc4271", "rfc1654"),
    default: "rfc4271",
    about: "Whose tie-breaking to follow: `rfc4271`, or `rfc1654`, which RFC 1771 shares.",
  },
  originationInterval: {
    kind: seconds(0),
    default: 0,
    about: "The least time between rounds of changes to our own routes.",
  },
  routes: { kind: list(CONFIGURED_ROUTE), about: "Routes of our own." },
  aggregates: {
    kind: list(AGGREGATE),
    about: "Routes to announce whenever a more specific one is in use.",
  },
  flows: { kind: list(FLOW), about: "Flow specifications of our own (RFC 8955 and 8956)." },
  sets: { kind: SETS, about: "Named lists. In a rule, `$name` stands for the items of one." },
  policies: {
    kind: POLICIES,
    about: "Named policies. In a policy, a name stands for the rules of one.",
  },
  groups: {
    kind: named(nameBut(...OWN_SOURCES), GROUP),
    about: "Named sets of a peer's keys, which peers and ranges take on with `group`.",
  },
  peers: { kind: list(PEER), about: "The peers." },
  peerRanges: { kind: list(RANGE), about: "Ranges from which unconfigured peers are accepted." },
  rpki: {
    kind: orOff(RPKI),
    otherwise: "off",
    about: "Where to get the records for origin validation and ASPA verification.",
  },
  bmp: { kind: orOff(list(COLLECTOR)), about: "The BMP collectors to report to." },
} satisfies Declarations;

const PROTOCOL: Kind<Protocol> = opaque(
  "Protocol",
  (value: unknown): boolean => typeof Object(value).createConnection === "function",
  "a protocol, such as bgp4 from @polybgp/bgp4",
);

const ENVIRONMENT_KEYS = {
  protocols: { kind: list(PROTOCOL, 1), required: true, about: "The versions that it speaks." },
  clock: { kind: anObject<Clock>("Clock"), about: "The source of time." },
  transport: { kind: anObject<Transport>("Transport"), about: "The network." },
  random: { kind: aFunction<() => number>("() => number"), about: "The source of jitter." },
} satisfies Declarations;

const SPEAKER_KEYS = {
  ...CONFIGURATION_KEYS,
  ...ENVIRONMENT_KEYS,
  resolver: { kind: aFunction<Resolver>("Resolver"), about: "The cost of reaching a next hop." },
} satisfies Declarations;

/** A speaker's configuration, each option in its one spelling. */
export type GivenConfiguration = Given<typeof CONFIGURATION_KEYS>;

/** The same, with what the speaker runs on. */
export type GivenOptions = Given<typeof SPEAKER_KEYS>;

/** All that a speaker is made with. */
export const SPEAKER: Kind<GivenOptions, unknown> = mapping(
  { name: "Speaker", about: "All that a speaker is made with." },
  SPEAKER_KEYS,
);

const { port, localAddress, password, ttlSecurity, linkType } = PEER_KEYS;

/** The options of a probe. */
export const PROBE: Kind<unknown, unknown> = mapping(
  { name: "Probe", about: "The peer to probe, and who we are to it." },
  {
    as: CONFIGURATION_KEYS.as,
    routerId: { kind: IDENTIFIER, about: CONFIGURATION_KEYS.routerId.about },
    timeout: { kind: seconds(0.01), about: "The wait for each connection and each answer." },
    ...{ port, localAddress, password, ttlSecurity, linkType },
    ...ENVIRONMENT_KEYS,
  },
);
