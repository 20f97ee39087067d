// BMP against pmacct's collector, with BIRD and speakers of the older versions as our peers.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { tempFolder } from "../../apps/cli/test/support/command.js";
import { until } from "../support/lab.js";
import { example, LinkLab, ROUTER, US } from "./interop/lab.js";
import { bird } from "./interop/routers.js";

const GUIDE = readFileSync(new URL("../../docs/guides/bmp.md", import.meta.url), "utf8");
const [, PMBMPD_CONF] = GUIDE.match(/```text\n(bmp_daemon_ip[^`]*)```/);
const THEIRS = "198.51.100.0/24";

/** pmbmpd as the guide configures it, and the lines that it has logged. */
function pmbmpd(lab) {
  const folder = tempFolder();
  const log = join(folder, "bmp.json");
  writeFileSync(join(folder, "pmbmpd.conf"), PMBMPD_CONF.replace("/var/log/bmp.json", log));
  const daemon = lab.launch(lab.ours, [lab.need("pmbmpd"), "-f", "/run/pmbmpd.conf"], folder);
  const lines = () =>
    readFileSync(log, "utf8")
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const logs = (...wanted) =>
    until(() => {
      for (const fields of wanted) expect(lines()).toContainEqual(expect.objectContaining(fields));
    });
  return Object.assign(daemon, { logs });
}

const route = (ip_prefix, fields) => ({ log_type: "update", ip_prefix, ...fields });

test("pmbmpd reads every view, peer events and statistics, and all of it again when it returns", async (context) => {
  const lab = new LinkLab(context);
  const first = pmbmpd(lab);
  const old = await lab.neighbour(1, ["11.0.0.0/8"]);
  const rules = [{ set: { "add-communities": "65000:7" }, action: "accept" }];
  const monitor = ["pre-policy", "post-policy", "loc-rib", "out"];
  const us = await lab.bridge({
    link: { import: rules },
    neighbours: [old],
    bmp: [{ address: "127.0.0.1:5000", monitor, "statistics-every": 1 }],
  });
  await first.logs({ bmp_msg_type: "init" });
  const router = await lab.router(bird, example(bird.file));

  const fromRouter = { peer_ip: ROUTER.ipv4, as_path: "64999", bgp_nexthop: ROUTER.ipv4 };
  const state = [
    { bmp_msg_type: "peer_up", peer_ip: ROUTER.ipv4, peer_asn: 64999, local_ip: US.ipv4 },
    { bmp_msg_type: "peer_up", peer_asn: 65001, bmp_peer_up_info_string: "BGP-1 (rfc1105)" },
    route(THEIRS, { ...fromRouter, is_post: 0, comms: "64999:1" }),
    route(THEIRS, { ...fromRouter, is_post: 1, comms: "64999:1 65000:7" }),
    route("2001:db8:200::/48", { peer_ip: ROUTER.ipv4, bgp_nexthop: ROUTER.ipv6 }),
    route(THEIRS, { is_loc: 1, as_path: "64999" }),
    route("11.0.0.0/8", { peer_ip: "127.0.0.1", is_post: 0, as_path: "65001" }),
    route("11.0.0.0/8", { peer_ip: ROUTER.ipv4, is_out: 1, as_path: "65000 65001" }),
    route(THEIRS, { peer_ip: "127.0.0.1", is_out: 1, as_path: "65000 64999" }),
    { bmp_msg_type: "stats", peer_ip: ROUTER.ipv4, counter_type: 7, counter_value: 2 },
  ];
  await first.logs(...state);

  await first.stop("SIGKILL");
  const second = pmbmpd(lab);
  await second.logs(...state);

  await router.withdraw();
  const withdrawal = { log_type: "withdraw", ip_prefix: THEIRS };
  await second.logs(
    { ...withdrawal, peer_ip: ROUTER.ipv4, is_post: 0 },
    { ...withdrawal, peer_ip: ROUTER.ipv4, is_post: 1 },
    { ...withdrawal, is_loc: 1 },
    { ...withdrawal, peer_ip: "127.0.0.1", is_out: 1 },
  );
  expect(await us.peer("router")).toMatchObject({ flaps: 0 });
  await us.stop();
  await second.logs(
    { bmp_msg_type: "peer_down", peer_ip: ROUTER.ipv4, reason_type: 1 },
    { bmp_msg_type: "term" },
  );
});
