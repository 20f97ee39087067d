// BIRD, GoBGP and FRR as AS 64999, each with one connection to polybgp and little else.

import { openPeer } from "../../apps/cli/test/support/daemon.js";
import { ROUTER, US } from "./interop/lab.js";

export const THEIRS = "198.51.100.0/24";
export const OURS = "203.0.113.0/24";

/** `session` goes into the BGP protocol, and `before` stands ahead of it. */
export function bird(lab, { session, before = "", family = "ipv4" }) {
  const config = `router id ${ROUTER.ipv4};
    protocol device {}
    protocol static { ipv4; route ${THEIRS} blackhole; }
    ${before}
    protocol bgp polybgp {
      local ${ROUTER[family]} as 64999;
      neighbor ${US[family]} as 65000;
      passive on;
      ${session}
    }`;
  return lab.bird(lab.theirs, config);
}

/** `each` goes under each of the families, and `global` under [global]. */
export async function gobgp(
  lab,
  { families = ["ipv4-unicast"], each = "", global = "", family = "ipv4" },
) {
  const afiSafi = (name) =>
    `[[neighbors.afi-safis]]\n[neighbors.afi-safis.config]\nafi-safi-name = "${name}"\n${each}`;
  const config = `[global.config]
    as = 64999
    router-id = "${ROUTER.ipv4}"
    ${global}
    [[neighbors]]
    [neighbors.config]
    neighbor-address = "${US[family]}"
    peer-as = 65000
    [neighbors.transport.config]
    passive-mode = true
    ${families.map(afiSafi).join("\n")}`;
  return lab.gobgp(lab.theirs, config);
}

/** `neighbor` lists further settings of polybgp as its neighbour. */
export function frr(lab, { neighbor, family = "ipv4" }) {
  const settings = ["remote-as 65000", "passive", ...neighbor];
  const config = [
    "router bgp 64999",
    ` bgp router-id ${ROUTER.ipv4}`,
    " no bgp ebgp-requires-policy",
    " no bgp network import-check",
    ...settings.map((setting) => ` neighbor ${US[family]} ${setting}`),
    " address-family ipv4 unicast",
    `  network ${THEIRS}`,
    `  neighbor ${US[family]} activate`,
    " exit-address-family\n",
  ];
  return lab.frr(lab.theirs, config.join("\n"));
}

/** polybgp with the router as its peer `router`, once that listens. */
export async function polybgp(lab, link, { peers = [], ...keys } = {}) {
  await lab.routerListens();
  const router = openPeer({ name: "router", address: ROUTER.ipv4, as: 64999, ...link });
  const daemon = await lab.polybgp(lab.ours, { ...keys, peers: [router, ...peers] });
  return Object.assign(daemon, { routes: (...args) => daemon.json("show", "routes", ...args) });
}
