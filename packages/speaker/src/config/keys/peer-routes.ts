// The options of a peer that decide which routes it exchanges, and how.

import { list, orOff, shortOrLong } from "../reading/composites.js";
import { type Declarations, refined } from "../reading/kind.js";
import {
  FLAG,
  flagOr,
  IDENTIFIER,
  IPV6_HOST,
  integer,
  keyword,
  PREFIX,
  readNextHopAddress,
} from "../reading/scalars.js";
import { DAMPING, MAX_PREFIXES } from "./features.js";
import { CHANGES, POLICY } from "./policy.js";

const BY_KIND_OF_PEER = "`accept` for an internal peer, and `reject` for an external one";

/** What is taken from a peer. */
export const IMPORT_KEYS = {
  import: {
    kind: POLICY,
    otherwise: BY_KIND_OF_PEER,
    about: "The policy for the routes that the peer sends.",
  },
  maxPrefixes: {
    kind: MAX_PREFIXES,
    otherwise: "no limit",
    about: "Close the connection when the peer sends more: a number, or a number for each family.",
  },
  allowasIn: {
    kind: integer(0, 255),
    default: 0,
    about: "Accept a path that has our own AS up to this many times.",
  },
  enforceFirstAs: {
    kind: FLAG,
    default: false,
    about: "Reject a path from an external peer that does not start with that peer's AS.",
  },
  damping: {
    kind: DAMPING,
    otherwise: "off",
    about: "Suppress an external peer's routes while they flap (RFC 2439): `true`, or thresholds.",
  },
  validateFlows: {
    kind: FLAG,
    default: true,
    about: "Take the peer's flows only where its unicast routes bear them out (RFC 8955 §6).",
  },
} satisfies Declarations;

/** What is sent to a peer. */
export const EXPORT_KEYS = {
  export: {
    kind: POLICY,
    otherwise: BY_KIND_OF_PEER,
    about: "The policy for the routes that the peer is sent.",
  },
  defaultRoute: {
    kind: shortOrLong(FLAG, CHANGES),
    default: false,
    about:
      "Send the default route, with ORIGIN INCOMPLETE, whatever the export policy: `true`, or the keys of a rule's `set`.",
  },
  split: {
    kind: list(PREFIX),
    default: [],
    about: "Supernets within these prefixes go to a BGP-1, 2 or 3 peer as their classful networks.",
  },
  splitLimit: {
    kind: integer(1, 1 << 24),
    default: 256,
    about: "The most networks for one supernet. A larger one is withheld.",
  },
  nextHopSelf: {
    kind: flagOr("external"),
    default: false,
    about:
      "Send an internal peer our address as the next hop. With `external`, reflected routes keep theirs.",
  },
  thirdPartyNextHop: {
    kind: FLAG,
    default: false,
    about: "Send an external peer a route's own next hop, if that is on the peer's subnet.",
  },
  asOverride: {
    kind: FLAG,
    default: false,
    about: "Replace the peer's AS with ours in the paths that it is sent.",
  },
  removePrivateAs: {
    kind: FLAG,
    default: false,
    about: "Remove private AS numbers from the paths that an external peer is sent.",
  },
  addPathsLimit: {
    kind: integer(1, 0xffff),
    otherwise: "no limit",
    about: "With ADD-PATH, the most paths that are sent for one prefix.",
  },
} satisfies Declarations;

/** What a peer is to us. */
export const RELATION_KEYS = {
  nextHopIpv4: {
    kind: refined(IDENTIFIER, readNextHopAddress),
    otherwise: "our address on the link",
    about: "Our next hop for IPv4 routes.",
  },
  nextHopIpv6: {
    kind: IPV6_HOST,
    otherwise: "our address on the link",
    about: "Our next hop for IPv6 routes.",
  },
  reflectorClient: {
    kind: FLAG,
    default: false,
    about: "Reflect routes to and from this internal peer (RFC 4456).",
  },
  routeServerClient: {
    kind: FLAG,
    default: false,
    about:
      "Send this external peer routes with their path, next hop and MED unchanged (RFC 7947). BGP-1 and BGP-2 cannot take those.",
  },
  role: {
    kind: orOff(keyword("provider", "customer", "peer", "rs", "rs-client")),
    reload: "reset",
    about:
      "What we are to this external peer, which prevents route leaks (RFC 9234): `provider`, `customer`, `peer`, `rs` or `rs-client`.",
  },
  strictRole: {
    kind: FLAG,
    default: false,
    reload: "reset",
    about: "Refuse a peer that does not announce its role.",
  },
} satisfies Declarations;
