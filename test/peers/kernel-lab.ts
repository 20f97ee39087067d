import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { tempFolder } from "../../apps/cli/test/support/command.js";
import { startDaemon } from "../../apps/cli/test/support/daemon.js";
import { Namespace } from "../support/namespaces.js";
import { lacks, needProgram } from "../support/needs.js";

/** What a program prints in a namespace. */
export const output = (namespace, ...words) =>
  execFileSync(...namespace.command(...words), { encoding: "utf8" });

/** Forwarding namespaces, which go when the test ends. */
export function routers(context, count) {
  needProgram(context, "ip");
  if (process.getuid() !== 0) lacks(context, "root");
  return Array.from({ length: count }, () => {
    const namespace = new Namespace();
    onTestFinished(() => namespace.remove());
    const settings = ["ipv4/ip_forward", "ipv6/conf/all/forwarding"];
    const script = settings.map((name) => `echo 1 >/proc/sys/net/${name}`).join(";");
    output(namespace, "sh", "-c", `${script}; echo 0 >/proc/sys/net/ipv6/conf/default/accept_dad`);
    return namespace;
  });
}

/** Our daemon in a namespace, until the test ends. `under` is a further command to run it under. */
export async function daemonIn(namespace, config, under = []) {
  const wrapper = ["ip", "netns", "exec", namespace.name, ...under];
  const daemon = await startDaemon({ listen: ["[::]:179"], ...config }, { wrapper });
  onTestFinished(() => daemon.stop("SIGKILL"));
  return daemon;
}

/** BIRD in a namespace, until the test ends. */
export function birdIn(context, namespace, config) {
  const folder = tempFolder();
  const file = join(folder, "bird.conf");
  writeFileSync(file, `router id 198.18.255.1; protocol device { scan time 1; }\n${config}`);
  const flags = ["-f", "-c", file, "-s", join(folder, "bird.sock")];
  const bird = spawn(...namespace.command(needProgram(context, "bird"), ...flags), {
    stdio: ["ignore", "ignore", "inherit"],
  });
  const exited = once(bird, "exit");
  onTestFinished(() => bird.kill("SIGKILL") && exited);
}

/** The routes that `ip route` lists for a selector, of both families, each in a line. */
export function routesIn(namespace, ...selector) {
  return ["-4", "-6"]
    .flatMap((family) =>
      JSON.parse(
        output(namespace, "ip", "-j", family, "route", "show", "table", "all", ...selector),
      ),
    )
    .filter(({ table }) => table !== "local")
    .map(({ type, dst, gateway, via, dev, table }) =>
      [type, dst, gateway ?? via?.host, !type && dev, table && `table ${table}`]
        .filter(Boolean)
        .join(" "),
    );
}

/** The routes of our protocol. */
export const oursIn = (namespace) => routesIn(namespace, "protocol", "179");

/** Whether an address answers. */
export const pings = (namespace, address) =>
  spawnSync(...namespace.command("ping", "-c1", "-W1", address)).status === 0;
