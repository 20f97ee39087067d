import { expect } from "vitest";
import { until } from "../../support/lab.js";
import { ROUTER, US } from "./lab.js";

export const OUR_PREFIXES = ["203.0.113.0/24", "2001:db8:100::/48"];
export const OUR_COMMUNITIES = ["65000:1", "rt:65000:2", "65000:3:4"];

/** Waits until the router's own output has a route with these fields, or with `undefined` none. */
export const routerHas = (router, prefix, fields) =>
  until(async () => {
    const route = await router.route(prefix);
    if (fields) expect(route, prefix).toMatchObject(fields);
    else expect(route, prefix).toBeUndefined();
  });

/** Waits until a polybgp has exactly these routes from a peer. */
export const learns = (daemon, peer, routes) =>
  until(async () => {
    // FRR sends our own routes back, and leaves it to us to see the loop.
    const paths = await daemon.json("show", "routes", "--from", peer);
    expect(paths.filter(({ ineligible }) => ineligible !== "as-loop")).toMatchObject(routes);
  });

/** Waits until a peer's entry in `show peers` has these fields. */
export const peerHas = (daemon, peer, fields) =>
  until(async () => expect(await daemon.peer(peer)).toMatchObject(fields));

/** Waits until the routes of both examples have crossed, with all their attributes. */
export async function examplesCross(bridge, router, as = 64999) {
  const ours = { asPath: "65000 4200000001", communities: OUR_COMMUNITIES };
  const theirs = {
    best: true,
    asPath: [as],
    communities: ["64999:1"],
    extendedCommunities: ["rt:64999:2"],
    largeCommunities: ["4200000002:3:4"],
  };
  await routerHas(router, OUR_PREFIXES[0], { ...ours, nextHop: US.ipv4 });
  await routerHas(router, OUR_PREFIXES[1], { ...ours, nextHop: US.ipv6 });
  await learns(bridge, "router", [
    { ...theirs, prefix: "198.51.100.0/24", nextHop: ROUTER.ipv4 },
    { ...theirs, prefix: "2001:db8:200::/48", nextHop: ROUTER.ipv6 },
  ]);
}
