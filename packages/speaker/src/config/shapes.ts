// What each option may be, taken alone.

import { ValueError } from "@polybgp/core";
import { FAMILIES, familyOf, parseIpv4, parsePrefix } from "@polybgp/core/toolkit";
import {
  type Aggregate,
  checkPolicy,
  type LocalRoute,
  type Policy,
  Rib,
  type Rule,
} from "@polybgp/rib";
import { normalAddress, parseSocketAddress, socketHost } from "../addresses.js";
import type { OptionPath, OptionProblem } from "../errors.js";
import type {
  PeerOptions,
  PeerRange,
  PeerSettings,
  ProbeOptions,
  SpeakerOptions,
} from "../options.js";

/** Gives the faults of a value at a path. */
export type Shape = (value: unknown, path: OptionPath) => OptionProblem[];

type Shapes<T> = { readonly [K in keyof T]-?: Shape };

/** RFC 2385 §4.5 asks for this much, and Linux allows no more. */
const MAX_PASSWORD: number = 80;

function holds(test: (value: unknown) => boolean, wanted: string): Shape {
  return (value: unknown, path: OptionPath): OptionProblem[] =>
    test(value) ? [] : [{ path, reason: `it must be ${wanted}` }];
}

/** A value of a shape that a parser also accepts. */
function parsed<T>(shape: Shape, parse: (value: T) => unknown): Shape {
  return (value: unknown, path: OptionPath): OptionProblem[] => {
    const problems: OptionProblem[] = shape(value, path);
    try {
      if (problems.length === 0) parse(value as T);
      return problems;
    } catch (error: unknown) {
      // A parser meets a TypeError where a caller without types gave it the wrong kind of value.
      if (!(error instanceof ValueError || error instanceof TypeError)) throw error;
      return [{ path, reason: error.message }];
    }
  };
}

function integer(least: number, most: number): Shape {
  return holds(
    (value: unknown): boolean =>
      Number.isInteger(value) && Number(value) >= least && Number(value) <= most,
    `a whole number from ${least} to ${most}`,
  );
}

function seconds(least: number): Shape {
  return holds(
    (value: unknown): boolean => typeof value === "number" && value >= least && value <= 1e6,
    `a number of seconds from ${least} to 1000000`,
  );
}

function oneOf(...words: readonly string[]): Shape {
  return holds((value: unknown): boolean => words.includes(value as string), words.join(" or "));
}

function listOf(item: Shape, least: 0 | 1 = 0): Shape {
  return (value: unknown, path: OptionPath): OptionProblem[] =>
    Array.isArray(value) && value.length >= least
      ? value.flatMap((one: unknown, at: number): OptionProblem[] => item(one, [...path, at]))
      : [{ path, reason: `it must be a list${least ? " that is not empty" : ""}` }];
}

const object: Shape = holds(
  (value: unknown): boolean => typeof value === "object" && value !== null,
  "an object",
);

function record<T>(shapes: Shapes<T>, ...required: readonly (keyof T & string)[]): Shape {
  const known: ReadonlyMap<string, Shape> = new Map(Object.entries(shapes));
  return (value: unknown, path: OptionPath): OptionProblem[] => {
    const problems: OptionProblem[] = object(value, path);
    if (problems.length > 0) return problems;
    const given: Readonly<Record<string, unknown>> = value as Record<string, unknown>;
    return [...new Set([...required, ...Object.keys(given)])].flatMap(
      (key: string): OptionProblem[] => {
        const at: OptionPath = [...path, key];
        if (given[key] !== undefined) {
          return (
            known.get(key)?.(given[key], at) ?? [{ path: at, reason: "there is no such option" }]
          );
        }
        return required.includes(key as never) ? [{ path: at, reason: "it is required" }] : [];
      },
    );
  };
}

const flag: Shape = holds((value: unknown): boolean => typeof value === "boolean", "true or false");
const task: Shape = holds((value: unknown): boolean => typeof value === "function", "a function");
const text: Shape = holds(
  (value: unknown): boolean => typeof value === "string" && value !== "",
  "text that is not empty",
);
const password: Shape = holds(
  (value: unknown): boolean =>
    typeof value === "string" && value !== "" && Buffer.byteLength(value) <= MAX_PASSWORD,
  `text of 1 to ${MAX_PASSWORD} octets`,
);
const asNumber: Shape = integer(1, 0xffffffff);
const port: Shape = integer(1, 0xffff);
const prefix: Shape = parsed(text, parsePrefix);
const linkType: Shape = oneOf("up", "down", "horizontal");

/** An address that a socket can use. */
export const host: Shape = parsed(text, socketHost);

const identifier: Shape = parsed(text, (value: string): void => {
  if (parseIpv4(value) === 0) throw new ValueError("it must not be 0.0.0.0");
});

const ipv6Address: Shape = parsed(text, (value: string): void => {
  if (familyOf(normalAddress(value)) !== "ipv6") throw new ValueError(`${value} is not IPv6`);
});

const rules: Shape = listOf(parsed(object, (rule: Rule): void => checkPolicy([rule])));

function policy(value: unknown, path: OptionPath): OptionProblem[] {
  const isWord: boolean = ["accept", "reject"].includes(value as Policy & string);
  if (Array.isArray(value)) return rules(value, path);
  return isWord ? [] : [{ path, reason: "it must be accept, reject or a list of rules" }];
}

let scratch: Rib | undefined;

/** Tries a change on a table of no consequence, so that the RIB's own checks are the only ones. */
function rehearse(change: (rib: Rib) => void): void {
  scratch ??= new Rib({ as: 1, routerId: "0.0.0.1" });
  change(scratch);
  while (scratch.step());
}

/** Throws the `ValueError` that originating this route would. */
export function checkRoute(route: LocalRoute): void {
  rehearse((rib: Rib): void => {
    rib.originate(route);
    rib.withdraw(route.prefix);
  });
}

function route(value: unknown, path: OptionPath): OptionProblem[] {
  if (typeof value === "string") return parsed(object, checkRoute)({ prefix: value }, path);
  const problems: OptionProblem[] = prefix((value as LocalRoute)?.prefix, [...path, "prefix"]);
  return problems.length > 0 ? problems : parsed(object, checkRoute)(value, path);
}

const aggregate: Shape = parsed(
  record<Aggregate>({ prefix, asSet: flag, summaryOnly: flag }, "prefix"),
  (value: Aggregate): void => rehearse((rib: Rib): void => rib.setAggregates([value])),
);

const protocols: Shape = listOf(
  holds(
    (value: unknown): boolean => typeof Object(value).createConnection === "function",
    "a protocol, such as bgp4 from @polybgp/bgp4",
  ),
  1,
);

const SETTINGS: Shapes<PeerSettings> = {
  as: asNumber,
  versions: listOf(integer(1, 0xff), 1),
  edition: text,
  strict: flag,
  linkType,
  holdTime: integer(0, 0xffff),
  keepaliveTime: seconds(1),
  connectRetry: seconds(0.01),
  idleHold: seconds(0),
  delayOpen: seconds(0),
  advertisementInterval: seconds(0),
  sendHoldTime: seconds(0),
  capabilities: flag,
  authentication: object,
  automaticStart: flag,
  dampPeerOscillations: flag,
  sendNotificationWithoutOpen: flag,
  collisionDetectEstablished: flag,
  trackTcpState: flag,
  families: listOf(oneOf(...FAMILIES), 1),
  nextHopSelf: flag,
  thirdPartyNextHop: flag,
  nextHopIpv4: identifier,
  nextHopIpv6: ipv6Address,
  reflectorClient: flag,
  password,
  ttlSecurity: flag,
  maxPrefixes: integer(0, 0xffffffff),
  defaultRoute: flag,
  split: listOf(prefix),
  splitLimit: integer(1, 1 << 24),
  import: policy,
  export: policy,
};

const peer: Shape = record<PeerOptions>(
  { ...SETTINGS, address: host, name: text, port, localAddress: host, passive: flag },
  "address",
  "as",
);

const range: Shape = record<PeerRange>(
  { ...SETTINGS, prefix, maxPeers: integer(1, 0xffff) },
  "prefix",
  "as",
);

/** The options of a speaker. */
export const speakerShape: Shape = record<SpeakerOptions>(
  {
    protocols,
    as: asNumber,
    routerId: identifier,
    clusterId: identifier,
    listen: listOf(parsed(text, parseSocketAddress)),
    tieBreak: oneOf("rfc4271", "rfc1654"),
    originationInterval: seconds(0),
    routes: listOf(route),
    aggregates: listOf(aggregate),
    peers: listOf(peer),
    peerRanges: listOf(range),
    resolver: task,
    clock: object,
    transport: object,
    random: task,
  },
  "protocols",
  "as",
  "routerId",
);

/** The options of a probe. */
export const probeShape: Shape = record<ProbeOptions>(
  {
    protocols,
    as: asNumber,
    routerId: identifier,
    port,
    localAddress: host,
    password,
    ttlSecurity: flag,
    linkType,
    timeout: seconds(0.01),
    clock: object,
    transport: object,
    random: task,
  },
  "protocols",
  "as",
);
