import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { openPeer } from "../../../apps/cli/test/support/daemon.js";
import { Lab, output, until } from "../../support/lab.js";

const yaml = createRequire(new URL("../../../apps/daemon/package.json", import.meta.url))("yaml");

export const US = { ipv4: "198.18.0.1", ipv6: "2001:db8::1", linkLocal: "fe80::1" };
export const ROUTER = { ipv4: "198.18.0.2", ipv6: "2001:db8::2", linkLocal: "fe80::2" };

/** The text of a file in examples/interop. */
export const example = (name) =>
  readFileSync(new URL(`../../../examples/interop/${name}`, import.meta.url), "utf8");

/** Two namespaces on one link, `ours` and a router's, `theirs`. */
export class LinkLab extends Lab {
  constructor(context) {
    super(context);
    [this.ours, this.theirs] = [0, 1].map(() => this.namespace({ linkLocal: false }));
    const addresses = (side) => [`${side.ipv4}/24`, `${side.ipv6}/64`, `${side.linkLocal}/64`];
    this.ours.join(this.theirs, addresses(US), addresses(ROUTER));
  }

  /** Runs the example, with `link` changing the router's keys and `neighbours` as further peers. */
  bridge({ link = {}, neighbours = [], ...keys } = {}) {
    const config = yaml.parse(example("polybgp.yaml"));
    const peers = [{ ...config.peers[0], ...link }, ...neighbours.map((n) => n.keys)];
    return this.polybgp(this.ours, { ...config, ...keys, peers });
  }

  /** A speaker of one version on our loopback, which waits for the bridge to dial with `keys`. */
  async neighbour(version, routes = [], as = 65000 + version) {
    const port = 1790 + version;
    const daemon = await this.polybgp(this.ours, {
      as,
      "router-id": `10.255.0.${version}`,
      listen: [`127.0.0.1:${port}`],
      routes,
      peers: [openPeer({ name: "bridge", as: 65000, passive: true, versions: [version] })],
    });
    return Object.assign(daemon, { keys: openPeer({ name: `as${as}`, as, port }) });
  }

  /** Starts one of the adapters in routers.ts, in the router's namespace. */
  router(adapter, config) {
    return adapter.start(this, config);
  }

  /** Waits until the router listens, so that our first attempt to dial reaches it. */
  routerListens() {
    return until(async () => {
      const sockets = await output(...this.theirs.command("ss", "-Hltn", "sport = 179"));
      if (sockets === "") throw new Error("the router does not listen");
    });
  }
}
