// Peers, ranges and groups, each made of the same tables of options.

import { BGP_PORT } from "../../addresses.js";
import { choice, mapping } from "../reading/composites.js";
import type { Declarations, Given, Kind, Settled } from "../reading/kind.js";
import { AS, FLAG, HOST, integer, keyword, PORT, PREFIX, TEXT } from "../reading/scalars.js";
import { OPEN_KEYS, PROTECTION_KEYS, TIMER_KEYS } from "./peer-connection.js";
import { EXPORT_KEYS, IMPORT_KEYS, RELATION_KEYS } from "./peer-routes.js";

const AS_OR_EXTERNAL: Kind<number | "external"> = choice(
  (value: unknown): boolean => /^\s*external\s*$/i.test(typeof value === "string" ? value : ""),
  keyword("external"),
  AS,
);

const IDENTITY_KEYS = {
  as: {
    kind: AS_OR_EXTERNAL,
    otherwise: "required, here or in the group",
    reload: "reset",
    about:
      "The peer's AS. Our own makes it an internal peer. In a range, `external` accepts any AS but ours.",
  },
  description: { kind: TEXT, about: "A note that `show peers` prints." },
  enabled: { kind: FLAG, default: true, about: "`false` keeps the peer down." },
} satisfies Declarations;

/** What holds for a peer whatever its address. */
export const SETTINGS_KEYS = {
  ...IDENTITY_KEYS,
  ...OPEN_KEYS,
  ...IMPORT_KEYS,
  ...EXPORT_KEYS,
  ...RELATION_KEYS,
  ...PROTECTION_KEYS,
  ...TIMER_KEYS,
} satisfies Declarations;

/** Where a peer is reached, which a range does not have. */
export const SOCKET_KEYS = {
  port: { kind: PORT, default: BGP_PORT, reload: "reset", about: "The port to connect to." },
  localAddress: {
    kind: HOST,
    otherwise: "any",
    reload: "reset",
    about: "The address to connect from, and the only one at which the peer is accepted.",
  },
  passive: {
    kind: FLAG,
    default: false,
    reload: "reset",
    about: "Never connect, and wait for the peer to do so.",
  },
} satisfies Declarations;

const MEMBER_KEYS = {
  group: { kind: TEXT, about: "The group whose keys apply wherever this entry has none." },
} satisfies Declarations;

const GROUP_KEYS = { ...SOCKET_KEYS, ...SETTINGS_KEYS } satisfies Declarations;

/** Every option of a configured peer. */
export const PEER_KEYS = {
  address: {
    kind: HOST,
    required: true,
    reload: "reset",
    about:
      "IPv4 or IPv6. A link-local address takes its interface: `fe80::1%eth0`. Peers that we connect to may share an address.",
  },
  name: {
    kind: TEXT,
    otherwise: "the address, with the port where peers share it",
    about: "What commands, logs and metrics call the peer.",
  },
  ...MEMBER_KEYS,
  ...GROUP_KEYS,
} satisfies Declarations;

/** Every option of a range. */
export const RANGE_KEYS = {
  prefix: { kind: PREFIX, required: true, about: "The addresses from which peers are accepted." },
  maxPeers: { kind: integer(1, 0xffff), default: 100, about: "The most peers at one time." },
  ...MEMBER_KEYS,
  ...SETTINGS_KEYS,
} satisfies Declarations;

/** What a peer and a range have in common. */
export const COMMON_KEYS = { ...MEMBER_KEYS, ...SETTINGS_KEYS } satisfies Declarations;

/** A group as it was given. */
export type GivenGroup = Given<typeof GROUP_KEYS>;
/** A peer as it was given. */
export type GivenPeer = Given<typeof PEER_KEYS>;
/** A range as it was given. */
export type GivenRange = Given<typeof RANGE_KEYS>;

/** The options of a peer or a range, with those of its group and with the defaults. */
export type CommonSettings = Settled<typeof COMMON_KEYS>;

/** Options that several peers share. */
export const GROUP: Kind<GivenGroup, unknown> = mapping(
  { name: "Group", about: "Options that several peers share. All times are seconds." },
  GROUP_KEYS,
);

/** One configured peer. */
export const PEER: Kind<GivenPeer, unknown> = mapping(
  { name: "Peer", about: "One configured peer. All times are seconds." },
  PEER_KEYS,
);

/** Addresses from which any peer is accepted. */
export const RANGE: Kind<GivenRange, unknown> = mapping(
  {
    name: "PeerRange",
    about: "Addresses from which peers are accepted without being configured one by one.",
  },
  RANGE_KEYS,
);
