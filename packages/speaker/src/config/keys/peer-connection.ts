// The options of a peer that concern its connection.

import type { Authentication } from "@polybgp/core";
import { CONNECT_RETRY, HOLD_TIME } from "@polybgp/core/toolkit";
import { list, orOff } from "../reading/composites.js";
import type { Declarations } from "../reading/kind.js";
import {
  AS,
  anObject,
  FLAG,
  keyword,
  PASSWORD,
  PATH,
  scalar,
  seconds,
  wholeSeconds,
} from "../reading/scalars.js";
import { plainKeyword, readVersion } from "../reading/text.js";
import { BFD, GRACEFUL_RESTART, TTL_SECURITY } from "./features.js";

/** What the OPEN offers. */
export const OPEN_KEYS = {
  versions: {
    kind: list(scalar(readVersion, { enum: [1, 2, 3, 4] }, "number"), 1),
    otherwise: "all of them",
    reload: "reset",
    about: "The highest version that both sides speak is used. `[4]` forbids a downgrade.",
  },
  edition: {
    kind: scalar(plainKeyword, { enum: ["rfc1654", "rfc1771", "rfc4271"] }, "string"),
    otherwise: "`rfc4271`",
    reload: "reset",
    about: "The edition of BGP-4: `rfc1654`, `rfc1771` or `rfc4271`.",
  },
  strict: {
    kind: FLAG,
    default: false,
    reload: "reset",
    about: "Follow the RFC to the letter, even where real peers do not.",
  },
  capabilities: {
    kind: FLAG,
    default: true,
    reload: "reset",
    about: "`false` sends an OPEN without optional parameters.",
  },
  optionalAttributes: {
    kind: FLAG,
    default: true,
    reload: "reset",
    about:
      "`false` keeps communities, AS4_PATH and other later attributes back from a BGP-2 or BGP-3 peer.",
  },
  linkType: {
    kind: keyword("up", "down", "horizontal"),
    default: "horizontal",
    reload: "reset",
    about:
      "For BGP-1: `up` (the peer is above us), `down` or `horizontal`. An internal link follows from the AS.",
  },
  families: {
    kind: list(keyword("ipv4", "ipv6", "flow4", "flow6"), 1),
    otherwise: "that of the address",
    reload: "reset",
    about: "Any of `ipv4` and `ipv6`, and for FlowSpec `flow4` and `flow6`.",
  },
  localAs: {
    kind: AS,
    otherwise: "our AS",
    reload: "reset",
    about: "The AS that this external peer knows us by, in the OPEN and in paths.",
  },
  addPaths: {
    kind: orOff(keyword("receive", "send", "both")),
    otherwise: "off",
    reload: "reset",
    about: "Exchange several paths for one prefix (RFC 7911): `receive`, `send` or `both`.",
  },
  extendedNextHop: {
    kind: FLAG,
    default: false,
    reload: "reset",
    about: "Exchange IPv4 routes with IPv6 next hops (RFC 8950).",
  },
  authentication: {
    kind: anObject<Authentication>("Authentication"),
    only: "library",
    reload: "reset",
    about: "An authentication mechanism for the OPEN and the Marker, before RFC 4271.",
  },
} satisfies Declarations;

/** What guards the connection, and notices that it has failed. */
export const PROTECTION_KEYS = {
  password: {
    kind: PASSWORD,
    reload: "reset",
    about:
      "The TCP MD5 key (RFC 2385), of at most 80 octets. It appears in no log or output. It needs Linux.",
  },
  passwordFile: {
    kind: PATH,
    only: "file",
    reload: "reset",
    about: "A file whose one line is that key. It is read again at each reload.",
  },
  ttlSecurity: {
    kind: TTL_SECURITY,
    default: false,
    reload: "reset",
    about:
      "Refuse packets from beyond the link (RFC 5082), or with a number from more hops away than that. It needs Linux.",
  },
  checkLink: {
    kind: FLAG,
    default: true,
    about: "Close the connection to a directly connected peer as soon as its link goes down.",
  },
  bfd: {
    kind: BFD,
    otherwise: "off",
    about: "Close the connection as soon as BFD (RFC 5880) loses the peer: `true`, or its timing.",
  },
  gracefulRestart: {
    kind: GRACEFUL_RESTART,
    otherwise: "off",
    reload: "reset",
    except: ["staleTime"],
    about:
      "Keep routes while either side restarts (RFC 4724): `true`, its times, or `helper` to keep only the peer's.",
  },
} satisfies Declarations;

/** The timers, and the optional attributes of the state machine. */
export const TIMER_KEYS = {
  holdTime: {
    kind: wholeSeconds(0, 0xffff),
    default: HOLD_TIME,
    reload: "reset",
    about: "How long the peer may be silent. BGP-4 allows 0, or 3 and more.",
  },
  keepaliveTime: {
    kind: seconds(1),
    otherwise: "a third of the hold time",
    about: "The time between our KEEPALIVEs. It is never more than a third of the hold time.",
  },
  connectRetry: {
    kind: seconds(0.01),
    default: CONNECT_RETRY,
    about: "The wait between attempts to connect.",
  },
  idleHold: {
    kind: seconds(0),
    otherwise: "5, or 60 under RFC 1654 and RFC 1771",
    about: "The wait after a protocol error. It doubles with each further error.",
  },
  advertisementInterval: {
    kind: seconds(0),
    default: 0,
    about: "The least time between rounds of UPDATEs.",
  },
  sendHoldTime: {
    kind: seconds(0),
    otherwise: "480, or twice the hold time if that is longer",
    about:
      "Close the connection to a peer that reads nothing for this long (RFC 9687). 0 is never.",
  },
  delayOpen: {
    kind: seconds(0),
    default: 0,
    about: "Wait this long for the peer's OPEN before sending ours.",
  },
  automaticStart: {
    kind: FLAG,
    default: true,
    about: "`false` keeps the peer down after a failure, until it is brought up again.",
  },
  dampPeerOscillations: {
    kind: FLAG,
    default: true,
    about: "`false` stops the wait after a protocol error from growing.",
  },
  sendNotificationWithoutOpen: {
    kind: FLAG,
    default: false,
    about:
      "Report an error even before our OPEN has been sent (SendNOTIFICATIONwithoutOPEN, RFC 4271 §8.1.1).",
  },
  collisionDetectEstablished: {
    kind: FLAG,
    default: false,
    about:
      "Let a new connection compete with an established one (CollisionDetectEstablishedState, RFC 4271 §8.1.1).",
  },
  trackTcpState: {
    kind: FLAG,
    default: false,
    about:
      "Report each step of the TCP handshake to the state machine (TrackTcpState, RFC 4271 §8.1.1).",
  },
} satisfies Declarations;
