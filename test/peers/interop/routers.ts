// One adapter for each daemon. `passive` edits its example so that it never dials. `start` gives:
//   route(prefix)  what its own output says that it has from us, or undefined
//   withdraw()     withdraws the two routes of its example

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { edit, until } from "../../support/lab.js";
import { example, ROUTER, US } from "./lab.js";

export const THEIR_PREFIXES = ["198.51.100.0/24", "2001:db8:200::/48"];

const familyOf = (prefix) => (prefix.includes(":") ? "ipv6" : "ipv4");
const words = (text) => text.split(" ");

export const bird = {
  name: "BIRD",
  file: "bird.conf",
  passive: (config) => edit(config, "connect delay time 1;", "passive;"),
  async start(lab, config) {
    const { birdc } = await lab.bird(lab.theirs, config);
    return {
      birdc,
      async route(prefix) {
        const text = await birdc(`show route all protocol polybgp where net = ${prefix}`);
        const field = (name) => text.match(new RegExp(`BGP\\.${name}: (.*)`))?.[1];
        if (!text.includes(prefix)) return undefined;
        const tuples = ["community", "ext_community", "large_community"].map(field).join(" ");
        const [nextHop, linkLocalNextHop] = words(field("next_hop"));
        return {
          asPath: field("as_path"),
          nextHop,
          linkLocalNextHop,
          communities: [...tuples.matchAll(/\((.*?)\)/g)].map(([, c]) => c.replace(/, ?/g, ":")),
        };
      },
      withdraw: () => birdc('disable "own*"'),
    };
  },
};

const frr = {
  name: "FRR",
  file: "frr.conf",
  passive: (config) => edit(config, "timers connect 5", "passive"),
  async start(lab, config) {
    const { vtysh } = await lab.frr(lab.theirs, config);
    return {
      async route(prefix) {
        const shown = JSON.parse(
          await vtysh(`show bgp ${familyOf(prefix)} unicast ${prefix} json`),
        );
        const path = shown.paths?.find(({ valid }) => valid);
        if (!path) return undefined;
        const kinds = [path.community, path.extendedCommunity, path.largeCommunity];
        return {
          asPath: path.aspath.string,
          nextHop: path.nexthops[0].ip,
          communities: kinds.flatMap((kind) => (kind ? words(kind.string.toLowerCase()) : [])),
        };
      },
      withdraw: () =>
        vtysh(
          "configure terminal",
          "router bgp",
          ...THEIR_PREFIXES.flatMap((prefix) => [
            `address-family ${familyOf(prefix)} unicast`,
            `no network ${prefix}`,
            "exit-address-family",
          ]),
        ),
    };
  },
};

/** The commands by which GoBGP gets its routes, which its file cannot hold. */
export const GOBGP_ROUTES = THEIR_PREFIXES.map(
  (prefix) =>
    `global rib -a ${familyOf(prefix)} add ${prefix} nexthop ${ROUTER[familyOf(prefix)]} ` +
    "community 64999:1 large-community 4200000002:3:4 rt 64999:2",
);

const gobgp = {
  name: "GoBGP",
  file: "gobgpd.toml",
  passive: (config) =>
    edit(config, "[neighbors.timers", "[neighbors.transport.config]\npassive-mode = true\n$&"),
  async start(lab, config) {
    const { gobgp: client } = await lab.gobgp(lab.theirs, config);
    await until(() => client(`neighbor ${US.ipv4}`));
    for (const command of GOBGP_ROUTES) await client(command);
    return {
      async route(prefix) {
        const [path] =
          JSON.parse(await client(`-j global rib -a ${familyOf(prefix)}`))[prefix] ?? [];
        if (!path) return undefined;
        const attribute = (code) => path.attrs.find(({ type }) => type === code);
        return {
          asPath: attribute(2)
            .as_paths.flatMap(({ asns }) => asns)
            .join(" "),
          nextHop: (attribute(14) ?? attribute(3)).nexthop,
          communities: [
            ...(attribute(8)?.communities ?? []).map((c) => `${c >>> 16}:${c & 0xffff}`),
            ...(attribute(16)?.value ?? []).map(
              (c) => `${c.subtype === 2 ? "rt" : c.subtype}:${c.value}`,
            ),
            ...(attribute(32)?.value ?? []).map((c) => `${c.ASN}:${c.LocalData1}:${c.LocalData2}`),
          ],
        };
      },
      async withdraw() {
        for (const prefix of THEIR_PREFIXES)
          await client(`global rib -a ${familyOf(prefix)} del ${prefix}`);
      },
    };
  },
};

const openbgpd = {
  name: "OpenBGPD",
  file: "openbgpd.conf",
  passive: (config) => edit(config, "remote-as 65000", "$&\n  passive"),
  async start(lab, config) {
    const { bgpctl, configure } = await lab.openbgpd(lab.theirs, config);
    return {
      async route(prefix) {
        const shown = JSON.parse(await bgpctl("-j show rib detail"));
        const path = shown.rib?.find((entry) => entry.prefix === prefix && entry.valid);
        if (!path) return undefined;
        const kinds = [path.communities, path.extended_communities, path.large_communities];
        return {
          asPath: path.aspath,
          nextHop: path.exit_nexthop,
          communities: kinds.flatMap((kind) => kind ?? []).map((c) => c.replace(" ", ":")),
        };
      },
      withdraw() {
        configure(edit(config, /^network .*\n/gm, ""));
        return bgpctl("reload");
      },
    };
  },
};

/** ExaBGP keeps no table, so this replays the UPDATEs that it has reported. */
function replay(lines) {
  const table = new Map();
  for (const line of lines) {
    const {
      attribute,
      announce = {},
      withdraw = {},
    } = JSON.parse(line).neighbor?.message?.update ?? {};
    for (const { nlri } of Object.values(withdraw).flat()) table.delete(nlri);
    for (const [nextHop, routes] of Object.values(announce).flatMap(Object.entries)) {
      // A route is reported once for each of its next hops.
      if (nextHop === US.linkLocal) continue;
      const communities = [
        ...(attribute.community ?? []).map((c) => c.join(":")),
        ...(attribute["extended-community"] ?? []).map((c) => c.string.replace("target", "rt")),
        ...(attribute["large-community"] ?? []).map((c) => c.join(":")),
      ];
      const asPath = attribute["as-path"].join(" ");
      for (const { nlri } of routes) table.set(nlri, { asPath, nextHop, communities });
    }
  }
  return table;
}

const exabgp = {
  name: "ExaBGP",
  file: "exabgp.conf",
  passive: (config) => edit(config, "peer-as 65000;", "$&\n  passive true;\n  listen 179;"),
  async start(lab, config) {
    const { child, folder, configure } = await lab.exabgp(lab.theirs, config);
    const lines = () =>
      readFileSync(join(folder, "received.json"), "utf8").split("\n").slice(0, -1);
    return {
      route: async (prefix) => replay(lines()).get(prefix),
      withdraw() {
        configure(edit(config, /^ +route .*\n/gm, ""));
        child.kill("SIGUSR1");
      },
    };
  },
};

export const ROUTERS = [bird, frr, gobgp, openbgpd, exabgp];

/** Starts the side that listens, then the side that dials. Further keys go to `lab.bridge`. */
export async function connect(lab, adapter, options = {}) {
  const { weDial, config = example(adapter.file), link, ...keys } = options;
  if (!weDial) {
    const bridge = await lab.bridge({ link, ...keys });
    return { bridge, router: await lab.router(adapter, config) };
  }
  const router = await lab.router(adapter, adapter.passive(config));
  await lab.routerListens();
  const dialling = { passive: false, "connect-retry": 2, ...link };
  return { router, bridge: await lab.bridge({ link: dialling, ...keys }) };
}

/** A title, and `weDial`. */
export const DIRECTIONS = [
  ["it dials", false],
  ["we dial", true],
];
