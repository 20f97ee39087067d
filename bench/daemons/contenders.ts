// Each daemon takes everything from the feeders and sends everything to the listeners.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { COMMANDS, CONFIG, frrCommand } from "../../test/support/launcher.js";
import { DAEMON } from "../rig/addresses.js";
import type { Scenario } from "../rig/rig.js";
import type { Settings } from "../settings.js";
import type { BirdText, Role } from "../setups/setup.js";
import type { Contender, Neighbor } from "./daemon.js";

const feeds = (role: Role): boolean => role === "feeder" || role === "client";
const listens = (role: Role): boolean => role === "listener" || role === "client";

export const polybgp: Contender = {
  name: "polybgp",
  configure: (neighbors: readonly Neighbor[], { table, setup }: Scenario, folder: string): string =>
    JSON.stringify({
      as: DAEMON.as,
      "router-id": DAEMON.ipv4,
      control: join(folder, "control"),
      ...setup?.polybgp.top?.(folder),
      peers: neighbors.map(({ ipv4, as, role, index }: Neighbor): object => ({
        address: ipv4,
        as,
        passive: true,
        families: [table.family],
        "next-hop-ipv6": DAEMON.ipv6,
        "hold-time": role === "sentinel" ? 3 : 240,
        import: feeds(role) ? "accept" : "reject",
        export: listens(role) ? "accept" : "reject",
        ...setup?.polybgp.peer?.(role, index),
      })),
    }),
  command: ({ command }: Settings): string[] => [process.execPath, command, "run", "-c", CONFIG],
};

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
    command: (): string[] => [
      process.execPath,
      fileURLToPath(new URL("bare-wire.js", import.meta.url)),
      CONFIG,
      "/run/answer",
    ],
  };
}

function birdProtocol({ ipv4, as, role, index }: Neighbor, family: string, more: BirdText): string {
  return `protocol bgp {
    local ${DAEMON.ipv4} as ${DAEMON.as}; neighbor ${ipv4} as ${as}; passive;
    hold time ${role === "sentinel" ? 3 : 240}; ${more.protocol ?? ""}
    ${family} {
      ${more.channel ?? ""}
      import ${feeds(role) ? (more.import?.(index) ?? "all") : "none"};
      export ${listens(role) ? (more.export?.(index) ?? "all") : "none"};
    };
  }`;
}

export const bird: Contender = {
  name: "BIRD",
  configure: (neighbors: readonly Neighbor[], { table, setup }: Scenario): string =>
    [
      `router id ${DAEMON.ipv4};`,
      "protocol device {}",
      setup?.bird?.top?.() ?? "",
      ...neighbors.map((each: Neighbor): string =>
        birdProtocol(each, table.family, setup?.bird ?? {}),
      ),
    ].join("\n"),
  command: (): string[] => COMMANDS.bird,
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
  command: (): string[] => frrCommand("bgpd", "-Z", "-S", "-f", CONFIG),
};

export const openbgpd: Contender = {
  name: "OpenBGPD",
  configure: (neighbors: readonly Neighbor[]): string =>
    [
      `AS ${DAEMON.as}`,
      `router-id ${DAEMON.ipv4}`,
      "fib-update no",
      ...neighbors.map(
        ({ ipv4, as }: Neighbor): string => `neighbor ${ipv4} {\nremote-as ${as}\npassive\n}`,
      ),
      "allow from any",
      ...neighbors
        .filter(({ role }: Neighbor): boolean => role === "listener")
        .map(({ ipv4 }: Neighbor): string => `allow to ${ipv4}`),
    ].join("\n"),
  command: (): string[] => COMMANDS.openbgpd,
};
