// Each daemon takes everything from the feeders and sends everything to the listeners.

import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Rule } from "@polybgp/rib";
import { DAEMON } from "../rig/addresses.js";
import type { Scenario } from "../rig/rig.js";
import type { Contender, Neighbor } from "./daemon.js";

/** The built command, from the root of the repository. */
export const POLYBGP: string = resolve("apps/cli/dist/polybgp.js");

/** Where the daemon of `watchedPolybgp` serves its metrics. */
export const METRICS: string = `${DAEMON.ipv4}:8179`;

function kebabCase(rules: readonly Rule[]): unknown {
  return JSON.parse(
    JSON.stringify(rules).replace(
      /[A-Z](?=\w*":)/g,
      (letter: string): string => `-${letter.toLowerCase()}`,
    ),
  );
}

function polybgpWith(settings: object): Contender {
  return {
    name: "polybgp",
    configure: (
      neighbors: readonly Neighbor[],
      { table, policy }: Scenario,
      folder: string,
    ): string =>
      JSON.stringify({
        as: DAEMON.as,
        "router-id": DAEMON.ipv4,
        control: join(folder, "control"),
        ...settings,
        peers: neighbors.map(({ ipv4, as, role }: Neighbor): object => ({
          address: ipv4,
          as,
          passive: true,
          families: [table.family],
          "next-hop-ipv6": DAEMON.ipv6,
          "hold-time": role === "sentinel" ? 3 : 240,
          import: role === "feeder" ? (policy ? kebabCase(policy) : "accept") : "reject",
          export: role === "listener" ? "accept" : "reject",
        })),
      }),
    command: (file: string): string[] => [process.execPath, POLYBGP, "run", "-c", file],
  };
}

export const polybgp: Contender = polybgpWith({});
export const watchedPolybgp: Contender = polybgpWith({ http: METRICS });

/** No daemon at all, which times the rig itself. */
export function bareWire(answer: Uint8Array): Contender {
  return {
    name: "bare wire",
    configure(_: readonly Neighbor[], { table, feeders }: Scenario, folder: string): string {
      writeFileSync(join(folder, "answer"), answer);
      let octets = 0;
      for (let index = 0; index < feeders; index++) octets += table.feed(index).length;
      return String(octets);
    },
    command: (file: string, folder: string): string[] => [
      process.execPath,
      fileURLToPath(new URL("bare-wire.js", import.meta.url)),
      file,
      join(folder, "answer"),
    ],
  };
}

export const bird: Contender = {
  name: "BIRD",
  configure: (neighbors: readonly Neighbor[], { table }: Scenario): string =>
    [
      `router id ${DAEMON.ipv4};`,
      "protocol device {}",
      ...neighbors.map(
        ({ ipv4, as, role }: Neighbor): string => `protocol bgp {
          local ${DAEMON.ipv4} as ${DAEMON.as}; neighbor ${ipv4} as ${as}; passive;
          hold time ${role === "sentinel" ? 3 : 240};
          ${table.family} {
            import ${role === "feeder" ? "all" : "none"};
            export ${role === "listener" ? "all" : "none"};
          };
        }`,
      ),
    ].join("\n"),
  command: (file: string, folder: string): string[] => [
    "bird",
    "-f",
    "-c",
    file,
    "-s",
    join(folder, "control"),
  ],
};

export const frr: Contender = {
  name: "FRR",
  configure: (neighbors: readonly Neighbor[]): string =>
    [
      "route-map none deny 1",
      `router bgp ${DAEMON.as}`,
      `bgp router-id ${DAEMON.ipv4}`,
      "no bgp ebgp-requires-policy",
      "bgp bestpath compare-routerid",
      ...neighbors.flatMap(({ ipv4, as }: Neighbor): string[] => [
        `neighbor ${ipv4} remote-as ${as}`,
        `neighbor ${ipv4} passive`,
      ]),
      "address-family ipv4 unicast",
      ...neighbors
        .filter(({ role }: Neighbor): boolean => role !== "listener")
        .map(({ ipv4 }: Neighbor): string => `neighbor ${ipv4} route-map none out`),
    ].join("\n"),
  command: (file: string, folder: string): string[] => [
    ...["/usr/lib/frr/bgpd", "-Z", "-S", "-P", "0", "-f", file],
    ...["-i", join(folder, "pid"), "--vty_socket", folder],
  ],
};

export const openbgpd: Contender = {
  name: "OpenBGPD",
  configure: (neighbors: readonly Neighbor[], _: Scenario, folder: string): string =>
    [
      `AS ${DAEMON.as}`,
      `router-id ${DAEMON.ipv4}`,
      `socket "${join(folder, "control")}"`,
      "fib-update no",
      ...neighbors.map(
        ({ ipv4, as }: Neighbor): string => `neighbor ${ipv4} {\nremote-as ${as}\npassive\n}`,
      ),
      "allow from any",
      ...neighbors
        .filter(({ role }: Neighbor): boolean => role === "listener")
        .map(({ ipv4 }: Neighbor): string => `allow to ${ipv4}`),
    ].join("\n"),
  command(file: string): string[] {
    mkdirSync("/run/openbgpd", { recursive: true });
    return ["bgpd", "-d", "-f", file];
  },
};
