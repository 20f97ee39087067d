// The policy language as the manual describes it, over plain objects and with no shortcuts.

import { formatAsPath } from "@polybgp/core";

const KINDS = ["communities", "extendedCommunities", "largeCommunities"];

function bitsOf(text) {
  if (!text.includes(":")) {
    return text
      .split(".")
      .map((octet) => Number(octet).toString(2).padStart(8, "0"))
      .join("");
  }
  const [head, tail = []] = text.split("::").map((half) => half.split(":").filter(Boolean));
  return [...head, ...Array(8 - head.length - tail.length).fill("0"), ...tail]
    .map((group) => Number.parseInt(group, 16).toString(2).padStart(16, "0"))
    .join("");
}

function parse(text) {
  const [, address, given, ge, le] = /^([^/]+)(?:\/(\d+))?(?: ge (\d+))?(?: le (\d+))?$/.exec(text);
  const size = bitsOf(address).length;
  const length = Number(given ?? size);
  const bits = bitsOf(address).slice(0, length);
  return {
    size,
    bits,
    shortest: Number(ge ?? length),
    longest: Number(le ?? (ge ? size : length)),
  };
}

export function inRange(range, prefix, anyLength = false) {
  const [outer, { size, bits }] = [parse(range), parse(prefix)];
  const fits = anyLength || (bits.length >= outer.shortest && bits.length <= outer.longest);
  return size === outer.size && bits.startsWith(outer.bits) && fits;
}

function isAmong(text, value) {
  if (value === undefined) return false;
  if (text === "*") return true;
  const words = /^(?:ge (\d+))? ?(?:le (\d+))?$/.exec(text);
  const [low, high = low] = words ? [words[1] ?? 0, words[2] ?? Infinity] : text.split("-");
  return value >= Number(low) && value <= Number(high);
}

function fits(pattern, community) {
  const [wanted, parts] = [pattern.split(":"), community.split(":")];
  return (
    wanted.length === parts.length &&
    wanted.every((part, at) =>
      part === "rt" || parts[at] === "rt" ? part === parts[at] : isAmong(part, Number(parts[at])),
    )
  );
}

const kindOf = (text) => KINDS[text.startsWith("rt") ? 1 : text.split(":").length === 2 ? 0 : 2];

const TESTS = {
  prefix: (item, route) => inRange(item, route.prefix),
  asPath: (item, route) =>
    new RegExp(item.replaceAll("_", "(?:[ ,{}]+|^|$)")).test(formatAsPath(route.asPath)),
  asPathContains: (item, route) => route.asPath.flat().some((as) => isAmong(item, as)),
  originAs: (item, route, { localAs }) => {
    const last = route.asPath.at(-1) ?? localAs;
    return typeof last === "number" && isAmong(item, last);
  },
  asPathLength: (item, route) => isAmong(item, route.asPath.length),
  med: (item, route) => isAmong(item, route.med ?? 0),
  localPref: (item, route) => isAmong(item, route.localPref ?? 100),
  community: (item, route) => KINDS.some((kind) => route[kind]?.some((one) => fits(item, one))),
  origin: (item, route) => item === route.origin,
  nextHop: (item, route) => inRange(item, route.nextHop, true),
  from: (item, _, { names }) => names.includes(item),
  family: (item, route) => item === (route.prefix.includes(":") ? "ipv6" : "ipv4"),
  version: (item, _, { version }) => isAmong(item, version),
};

const itemsOf = (value, { peerAs }) =>
  [value ?? []].flat(2).map((item) => `${item}`.replaceAll("$peer-as", peerAs));

function holds(match, route, facts) {
  return Object.entries(match).every(([key, value]) =>
    key === "not"
      ? !holds(value, route, facts)
      : itemsOf(value, facts).some((item) => TESTS[key](item, route, facts)),
  );
}

function adjusted(old, change, missing) {
  if (change === undefined) return old;
  if (change === "remove") return undefined;
  if (typeof change === "number") return change;
  return Math.min(Math.max((old ?? missing) + Number(change), 0), 2 ** 32 - 1);
}

function changed(set, before, facts) {
  const route = { ...before, origin: set.origin ?? before.origin };
  route.med = adjusted(route.med, set.med, 0);
  route.localPref = adjusted(route.localPref, set.localPref, 100);
  route.asPath = [...Array(set.prepend ?? 0).fill(facts.prependAs), ...route.asPath];
  if (set.nextHop?.includes(":") === route.prefix.includes(":")) route.nextHop = set.nextHop;
  const added = [
    ...new Set([set.communities, set.addCommunities].flatMap((v) => itemsOf(v, facts))),
  ];
  const dropped = [...itemsOf(set.removeCommunities, facts), ...added];
  for (const kind of KINDS) {
    const kept = (set.communities ? [] : (route[kind] ?? [])).filter(
      (one) => !dropped.some((pattern) => fits(pattern, one)),
    );
    const all = [...kept, ...added.filter((one) => kindOf(one) === kind)];
    route[kind] = all.length > 0 ? all : undefined;
  }
  return route;
}

/** The place of the rule that decides, and the route if it is accepted. A set is a nested list. */
export function interpret(rules, given, facts) {
  let route = given;
  let setsMed = false;
  for (const [index, { match = {}, set = {}, action }] of rules.entries()) {
    if (!holds(match, route, facts)) continue;
    route = changed(set, route, facts);
    setsMed ||= set.med !== undefined;
    if (action) return { index, setsMed, route: action === "accept" ? route : undefined };
  }
  return {};
}
