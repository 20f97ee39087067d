import { execFileSync, spawnSync } from "node:child_process";
import { expect } from "vitest";
import { eventually } from "../../apps/cli/test/support/command.js";
import { Lab } from "../support/lab.js";

/** What a program prints in a namespace. */
export const output = (namespace, ...words) =>
  execFileSync(...namespace.command(...words), { encoding: "utf8" });

/** The addresses of a host on the usual link. */
export const addressesOf = (host) => [
  `198.18.0.${host}/24`,
  `fd00::${host}/64`,
  `fe80::${host}/64`,
];

/** A router with a link to a neighbour, which is 198.18.0.2, fd00::2 and fe80::2. */
export function linked(context) {
  const lab = new Lab(context);
  const [router, neighbour] = [1, 2].map(() => lab.namespace({ linkLocal: false }));
  router.join(neighbour, addressesOf(1), addressesOf(2));
  return { lab, router, neighbour };
}

/** A whole configuration of BIRD. */
export const birdConfig = (text, id = 1) =>
  `router id 198.18.255.${id}; log stderr all; protocol device { scan time 1; }\n${text}`;

const hopOf = ({ gateway, via, dev }) => [gateway ?? via?.host, dev].filter(Boolean).join(" ");

/** The routes that `ip route` lists for a selector, of both families, each in a line. */
export function routesIn(namespace, ...selector) {
  const show = ["route", "show", "table", "all", ...selector];
  return ["-4", "-6"]
    .flatMap((family) => JSON.parse(output(namespace, "ip", "-j", family, ...show)))
    .filter(({ table }) => table !== "local")
    .map(({ type, dst, table, nexthops, ...hop }) =>
      [
        type,
        dst,
        !type && (nexthops ?? [hop]).map(hopOf).sort().join(", "),
        table && `table ${table}`,
      ]
        .filter(Boolean)
        .join(" "),
    );
}

/** The routes of our protocol. */
export const oursIn = (namespace) => routesIn(namespace, "protocol", "179");

/** Waits until our routes are these. */
export const holds = (namespace, routes) =>
  eventually(() => expect(oursIn(namespace)).toEqual(routes));

/** What a daemon has logged of one event. */
export const messages = (daemon, event) =>
  daemon
    .logs()
    .filter((entry) => entry.event === event)
    .map(({ msg }) => msg);

/** Waits for so many log entries of an event, and gives the last of them. */
export const logged = (daemon, event, count = 1) =>
  eventually(() => {
    const entries = daemon.logs().filter((entry) => entry.event === event);
    expect(entries.length, `entries of ${event}`).toBeGreaterThanOrEqual(count);
    return entries[count - 1];
  });

/** Whether an address answers. */
export const pings = (namespace, address) =>
  spawnSync(...namespace.command("ping", "-c1", "-W1", address)).status === 0;

/** Pings 100 times a second. Gives a function that waits for 50 more answers, and counts the lost. */
export async function keepPinging(lab, namespace, address) {
  await eventually(() => expect(pings(namespace, address)).toBe(true));
  const ping = lab.launch(namespace, [lab.need("ping"), "-n", "-i", "0.01", address]);
  const answered = () =>
    [...ping.log.matchAll(/bytes from \S+ icmp_seq=(\d+) /g)].map(([, n]) => Number(n));
  const lost = async () => {
    const before = answered().length;
    await eventually(() => expect(answered().length).toBeGreaterThan(before + 50));
    return Math.max(...answered()) - new Set(answered()).size;
  };
  await lost();
  return lost;
}
