import fc from "fast-check";
import { expect, test } from "vitest";
import { AS, createRib } from "./support.js";

const PEERS = [
  { as: 1, identifier: "9.0.0.5" },
  { as: 1, identifier: "9.0.0.3" },
  { as: 2, identifier: "9.0.0.4" },
  { as: 2, identifier: "9.0.0.4", addPaths: true },
  { as: 3, identifier: "9.0.0.1" },
  { as: AS, identifier: "9.0.0.2" },
  { as: AS, identifier: "9.0.0.6", addPaths: true },
].map((peer, index) => ({ ...peer, index, name: `p${index}`, address: `10.0.1.${index + 1}` }));
const PREFIXES = ["11.0.0.0/8", "11.0.0.0/9", "12.0.0.0/8"];
const NEXT_HOPS = ["10.9.0.1", "10.9.0.2", "10.9.0.3"];

const TAGGING = [{ set: { addCommunities: ["1:1"] }, action: "accept" }];

const lowest = (routes, key) => routes.filter((r) => key(r) === Math.min(...routes.map(key)));
const med = (route) => route.med ?? 0;
const neighbor = ({ asPath }) => (typeof asPath[0] === "number" ? asPath[0] : AS);

/** RFC 4271 §9.1.2 and RFC 1654 §9.1.2.1, as plainly as they can be written. */
function equalCost(routes, costs, tieBreak) {
  const cost = (route) => costs.get(route.nextHop);
  const internal = (route) => Number(route.peer.as === AS);
  let left = routes.filter((r) => !r.asPath.flat().includes(AS) && cost(r) !== undefined);
  left = lowest(left, (r) => Number(r.longLived ?? false));
  left = lowest(left, (r) => -(r.localPref ?? 100));
  if (tieBreak === "rfc4271") {
    left = lowest(left, (r) => r.asPath.length);
    left = lowest(left, (r) => ["igp", "egp", "incomplete"].indexOf(r.origin));
    const tied = left;
    left = tied.filter((m) => !tied.some((n) => neighbor(m) === neighbor(n) && med(n) < med(m)));
    left = lowest(lowest(left, internal), cost);
  } else {
    left = lowest(lowest(lowest(left, med), cost), internal);
  }
  return left;
}

function choose(tied) {
  const left = lowest(tied, (r) => Number(r.peer.identifier.at(-1)));
  return lowest(
    lowest(left, (r) => r.peer.index),
    (r) => r.pathId ?? 0,
  )[0];
}

const mostly = (usual, ...others) =>
  fc.oneof({ weight: 6, arbitrary: fc.constant(usual) }, fc.constantFrom(...others));
const peer = fc.constantFrom(...PEERS);
const prefix = fc.constantFrom(...PREFIXES);
const nextHop = fc.constantFrom(...NEXT_HOPS);
const pathId = fc.constantFrom(0, 1, 0xffffffff);
const announcement = fc.record({
  do: fc.constant("announce"),
  peer,
  prefixes: fc.shuffledSubarray(PREFIXES, { minLength: 1 }),
  nextHop,
  pathId,
  communities: mostly(undefined, ["no-llgr"]),
  via: fc.constantFrom(1, 2, [7, 8]),
  tail: mostly([9], [], [[5, 6]], [8, 9], [AS]),
  origin: mostly("igp", "egp", "incomplete"),
  med: fc.constantFrom(undefined, 0, 1, 2, 0xffffffff),
  localPref: mostly(undefined, 100, 200, 0xffffffff),
});
const command = fc.oneof(
  { weight: 12, arbitrary: announcement },
  { weight: 3, arbitrary: fc.record({ do: fc.constant("withdraw"), peer, prefix, pathId }) },
  fc.record({ do: fc.constant("lose"), peer }),
  {
    weight: 4,
    arbitrary: fc.record({ do: fc.constantFrom("restart", "endOfRib", "prolong"), peer }),
  },
  fc.record({ do: fc.constant("cost"), nextHop, cost: fc.constantFrom(0, 5, undefined) }),
  fc.record({ do: fc.constant("policy"), peer, rules: mostly("accept", "reject", TAGGING) }),
  fc.record({ do: fc.constant("stall") }),
  fc.record({ do: fc.constant("step") }),
  { weight: 8, arbitrary: fc.record({ do: fc.constant("check") }) },
);

test.each(["rfc4271", "rfc1654"])("the RIB agrees with a plain model of %s", (tieBreak) => {
  const property = fc.property(fc.array(command, { minLength: 20, maxLength: 150 }), (commands) => {
    const costs = new Map(NEXT_HOPS.map((address) => [address, 0]));
    const { rib, attach, settle, best } = createRib({ tieBreak, resolver: (a) => costs.get(a) });
    const connect = ({ name, as, address, identifier }) =>
      attach(name, as, { session: { address, identifier } });
    const links = PEERS.map(connect);
    const listeners = [attach("quick", 90), attach("slow", 91)];
    const model = new Map();
    const rejected = new Set();
    const idOf = (peer, pathId) => (peer.addPaths ? pathId : undefined);
    const routesOf = (peer) => [...model].filter(([, route]) => route.peer === peer);
    const reported = new Map();
    rib.setMultipath(NEXT_HOPS.length);
    rib.onBestChange = ({ prefix, route, multipath = [] }) =>
      reported.set(prefix, route ? [route, ...multipath].map((each) => each.nextHop) : []);

    const check = () => {
      settle();
      for (const prefix of PREFIXES) {
        const routes = [...model.values()].filter((r) => r.prefix === prefix);
        const accepted = routes.filter((route) => !rejected.has(route.peer));
        const tied = equalCost(accepted, costs, tieBreak);
        const chosen = choose(tied);
        const { from, pathId, stale } = best(prefix) ?? {};
        expect([from, pathId, stale]).toEqual([chosen?.peer.name, chosen?.pathId, chosen?.stale]);
        expect(new Set(reported.get(prefix))).toEqual(new Set(tied.map((r) => r.nextHop)));
        const sent = chosen && !chosen.longLived ? [AS, ...chosen.asPath] : undefined;
        for (const { table } of listeners.filter(({ ready }) => ready)) {
          expect(table.get(prefix)?.asPath).toEqual(sent);
        }
      }
      for (const peer of PEERS) {
        const stale = routesOf(peer).filter(([, route]) => route.stale).length;
        expect(links[peer.index].link.countsOf("ipv4").stale).toBe(stale);
      }
      expect(rib.size.paths).toBe(model.size);
    };
    const actions = {
      announce({ peer, prefixes, via, tail, localPref, pathId, ...rest }) {
        const internal = peer.as === AS;
        const route = { ...rest, asPath: [internal ? via : peer.as, ...tail] };
        route.pathId = idOf(peer, pathId);
        if (internal) route.localPref = localPref;
        links[peer.index].announce(prefixes, route);
        for (const prefix of prefixes)
          model.set(`${peer.name} ${prefix} ${route.pathId}`, { ...route, peer, prefix });
      },
      withdraw({ peer, prefix, pathId }) {
        links[peer.index].withdraw(prefix, idOf(peer, pathId));
        model.delete(`${peer.name} ${prefix} ${idOf(peer, pathId)}`);
      },
      lose({ peer }) {
        links[peer.index].link.detach();
        links[peer.index] = connect(peer);
        rejected.delete(peer);
        for (const [key] of routesOf(peer)) model.delete(key);
      },
      restart({ peer }) {
        links[peer.index].link.suspend(["ipv4"]);
        links[peer.index] = connect(peer);
        rejected.delete(peer);
        for (const [, route] of routesOf(peer)) route.stale = true;
      },
      endOfRib({ peer }) {
        links[peer.index].link.dropStale("ipv4");
        for (const [key, { stale }] of routesOf(peer)) if (stale) model.delete(key);
      },
      prolong({ peer }) {
        links[peer.index].link.prolongStale("ipv4");
        for (const [key, route] of routesOf(peer).filter(([, { stale }]) => stale)) {
          route.longLived = true;
          if (route.communities) model.delete(key);
        }
      },
      cost({ nextHop, cost }) {
        costs.set(nextHop, cost);
        rib.resolveAgain();
      },
      policy({ peer, rules }) {
        rejected[rules === "reject" ? "add" : "delete"](peer);
        links[peer.index].configure({ import: rules });
      },
      stall: () => Object.assign(listeners[1], { ready: !listeners[1].ready }),
      step: () => rib.step(),
      check,
    };
    for (const each of commands) actions[each.do](each);
    listeners[1].ready = true;
    check();

    for (const { link } of links) link.detach();
    settle();
    expect(listeners.map(({ table }) => table.size)).toEqual([0, 0]);
    expect(rib.size).toEqual({ prefixes: 0, paths: 0, attributeSets: 0 });
  });
  fc.assert(property, { numRuns: Number(process.env.POLYBGP_FUZZ_RUNS ?? 150) });
});
