// A ping through our kernel routes, while the daemon comes and goes.

import { expect, test } from "vitest";
import { eventually } from "../../apps/cli/test/support/command.js";
import { openPeer } from "../../apps/cli/test/support/daemon.js";
import { Lab } from "../support/lab.js";
import { birdConfig, holds, keepPinging, logged, oursIn } from "./kernel-lab.js";

const FAR = "10.2.0.1";

/**
 * A host behind our router, which has two links to BIRD. BIRD learns the way back from us.
 * BFD runs on both, and must not cut a restart short.
 */
async function network(context, statics) {
  const lab = new Lab(context);
  const [host, router, far] = [1, 2, 3].map(() => lab.namespace());
  host.join(router, ["10.1.0.2/24"], ["10.1.0.1/24"]);
  host.ip("route add default via 10.1.0.1");
  for (const n of [1, 2]) router.join(far, [`198.18.${n}.1/24`], [`198.18.${n}.2/24`]);
  far.ip(`address add ${FAR}/32 dev lo`);
  const session = (n) => `protocol bgp { local as 65004; neighbor 198.18.${n}.1 as 65000; passive;
    graceful restart on; bfd graceful; error wait time 0, 0;
    ipv4 { export where source = RTS_STATIC;
      import filter { if (65535, 0) ~ bgp_community then bgp_local_pref = 0; accept; }; }; }`;
  const text = (prefixes) =>
    birdConfig(`protocol static { ipv4; ${prefixes.map((one) => `route ${one} unreachable;`).join(" ")} }
      protocol bfd { interface "*" { interval 300 ms; multiplier 5; }; }
      protocol kernel { ipv4 { export where source = RTS_BGP; }; } ${session(1)} ${session(2)}`);
  const bird = await lab.bird(far, text(statics));
  const peers = [1, 2].map((n) =>
    openPeer({ address: `198.18.${n}.2`, as: 65004, "graceful-restart": true, bfd: true }),
  );
  const start = () => lab.polybgp(router, { kernel: {}, routes: ["10.1.0.0/24"], peers });
  const offer = (prefixes) => {
    bird.configure(text(prefixes));
    return bird.birdc("configure");
  };
  return { lab, host, router, start, offer };
}

const viaLink = (n, ...prefixes) => prefixes.map((prefix) => `${prefix} 198.18.${n}.2 eth${n}`);

test.for([
  ["stop --graceful", (daemon) => daemon.run(["stop", "--graceful"])],
  ["kill -9", (daemon) => daemon.stop("SIGKILL")],
])(
  "no packet is lost over %s and a start, which changes only the difference",
  async ([, stop], context) => {
    const { lab, host, router, start, offer } = await network(context, [
      "10.2.0.0/16",
      "10.3.0.0/16",
    ]);
    const first = await start();
    await logged(first, "peer-up", 2);
    await logged(first, "bfd-up", 2);
    await holds(router, viaLink(1, "10.2.0.0/16", "10.3.0.0/16"));
    const lost = await keepPinging(lab, host, FAR);
    const monitor = lab.launch(router, ["ip", "-4", "monitor", "route"]);

    await stop(first);
    await first.exited;
    expect(await lost()).toBe(0);
    expect(oursIn(router)).toHaveLength(2);
    await offer(["10.2.0.0/16", "10.4.0.0/16"]);
    const second = await start();
    await holds(router, viaLink(1, "10.2.0.0/16", "10.4.0.0/16"));
    expect(await lost()).toBe(0);
    expect(monitor.log.match(/^(Deleted )?\S+/gm).sort()).toEqual([
      "10.4.0.0/16",
      "Deleted 10.3.0.0/16",
    ]);
    await second.stop();
    expect(oursIn(router)).toEqual([]);
  },
);

test("no packet is lost over a drain with a second path, nor when that peer then goes", async (context) => {
  const { lab, host, router, start } = await network(context, ["10.2.0.0/16"]);
  const daemon = await start();
  await logged(daemon, "peer-up", 2);
  await holds(router, viaLink(1, "10.2.0.0/16"));
  const lost = await keepPinging(lab, host, FAR);
  const monitor = lab.launch(router, ["ip", "-4", "monitor", "route"]);
  await lost();

  await daemon.run(["peer", "198.18.1.2", "drain"]);
  await holds(router, viaLink(2, "10.2.0.0/16"));
  // The new gateway is in before the old one is out.
  await eventually(() =>
    expect(monitor.log).toMatch(/^10\S+ via 198.18.2.2 .*\nDeleted 10\S+ via 198.18.1.2/),
  );
  expect(await lost()).toBe(0);
  router.ip("link set eth1 down");
  expect(await lost()).toBe(0);
});
