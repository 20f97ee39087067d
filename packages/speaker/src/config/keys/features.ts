// The keys within those options of a peer that have settings of their own.

import { ValueError } from "@polybgp/core";
import { checkDamping } from "@polybgp/rib";
import { feature, mapping, orOff, shortOrLong } from "../reading/composites.js";
import {
  type Declarations,
  type Given,
  type Kind,
  refined,
  type Settled,
  settledAs,
} from "../reading/kind.js";
import {
  FLAG,
  flagOr,
  integer,
  keyword,
  scalar,
  seconds,
  UINT32,
  wholeSeconds,
} from "../reading/scalars.js";
import { booleanOf, refuseText } from "../reading/text.js";

const LIMIT_KEYS = {
  total: { kind: UINT32, about: "The most prefixes of both families together." },
  ipv4: { kind: UINT32, about: "The most IPv4 prefixes." },
  ipv6: { kind: UINT32, about: "The most IPv6 prefixes." },
  count: {
    kind: keyword("received", "accepted"),
    default: "received",
    about: "`received` counts all that the peer sends, and `accepted` only what import lets in.",
  },
} satisfies Declarations;

/** A peer's `maxPrefixes`. A plain number is its `total`. */
export type PrefixLimits = Settled<typeof LIMIT_KEYS>;

const LIMITS: Kind<Given<typeof LIMIT_KEYS>, PrefixLimits> = refined(
  mapping({ name: "PrefixLimits", about: "How many prefixes a peer may send." }, LIMIT_KEYS),
  (limits: Given<typeof LIMIT_KEYS>): Given<typeof LIMIT_KEYS> => {
    if ((limits.total ?? limits.ipv4 ?? limits.ipv6) !== undefined) return limits;
    throw new ValueError("it must have a number for total, ipv4 or ipv6");
  },
);

/** One number, or a number for each family. */
export const MAX_PREFIXES: Kind<unknown, PrefixLimits | undefined> = orOff(
  shortOrLong(
    settledAs(UINT32, (total: number): PrefixLimits => LIMITS.settle({ total })),
    LIMITS,
  ),
);

function readHops(text: string): boolean | number {
  const hops: number = /^\d+$/.test(text) ? Number(text) : 0;
  if (hops >= 1 && hops <= 255) return hops;
  return booleanOf(text) ?? refuseText(text, "true, false, or a number of hops from 1 to 255");
}

/** How many hops away a peer may be. `true` is 1. */
export const TTL_SECURITY: Kind<boolean | number, number | undefined> = settledAs(
  scalar(readHops, { type: ["boolean", "integer"], minimum: 1, maximum: 255 }),
  (hops: boolean | number): number | undefined => Number(hops) || undefined,
);

const RESTART_KEYS = {
  restartTime: {
    kind: wholeSeconds(0, 0xfff),
    default: 120,
    about: "How long the peer is asked to keep our routes while we are away.",
  },
  staleTime: {
    kind: seconds(1),
    default: 360,
    about: "The longest wait for End-of-RIB after a restart, of the peer or of ours.",
  },
  longLived: {
    kind: wholeSeconds(0, 0xffffff),
    otherwise: "off",
    about:
      "How long the peer is asked to keep our routes after that, as a last resort (RFC 9494). With 0, we only keep the peer's.",
  },
  helperOnly: {
    kind: FLAG,
    default: false,
    about: "Keep the peer's routes while it restarts, and ask for nothing in return.",
  },
} satisfies Declarations;

/** A peer's `gracefulRestart`, with its defaults. */
export type RestartSettings = Settled<typeof RESTART_KEYS>;

/** `true`, `helper`, or the times. */
export const GRACEFUL_RESTART: Kind<unknown, RestartSettings | undefined> = feature(
  flagOr("helper"),
  mapping({ name: "GracefulRestart", about: "The times of graceful restart." }, RESTART_KEYS),
  (word: boolean | "helper"): Given<typeof RESTART_KEYS> => ({ helperOnly: word === "helper" }),
);

const BFD_KEYS = {
  interval: {
    kind: seconds(0.01, 60),
    default: 0.3,
    about: "The time between packets, in both directions.",
  },
  multiplier: {
    kind: integer(1, 255),
    default: 3,
    about: "So many missed packets mean that the path is down.",
  },
  multihop: {
    kind: FLAG,
    default: false,
    about: "The peer is more than one hop away (RFC 5883).",
  },
} satisfies Declarations;

/** A peer's `bfd`, with its defaults. */
export type BfdSettings = Settled<typeof BFD_KEYS>;

/** `true`, or the timing. */
export const BFD: Kind<unknown, BfdSettings | undefined> = feature(
  FLAG,
  mapping({ name: "Bfd", about: "The timing of a BFD session." }, BFD_KEYS),
);

const DAMPING_KEYS = {
  halfLife: {
    kind: seconds(1),
    default: 900,
    about: "The time in which a penalty falls by half. A withdrawal adds 1000 to it.",
  },
  reuse: {
    kind: integer(1, 1e6),
    default: 750,
    about: "A suppressed route is used again once its penalty is below this.",
  },
  suppress: {
    kind: integer(1, 1e6),
    default: 6000,
    about: "A route is suppressed once its penalty is above this.",
  },
  maxSuppress: {
    kind: seconds(1),
    default: 3600,
    about: "The longest that a route stays suppressed after its last flap.",
  },
} satisfies Declarations;

/** `true`, or the thresholds. */
export const DAMPING: Kind<unknown, Settled<typeof DAMPING_KEYS> | undefined> = feature(
  FLAG,
  refined(
    mapping({ name: "Damping", about: "The thresholds of route flap damping." }, DAMPING_KEYS),
    (damping: Given<typeof DAMPING_KEYS>): Given<typeof DAMPING_KEYS> => {
      checkDamping(damping);
      return damping;
    },
  ),
);
