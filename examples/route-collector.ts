// A route collector. It accepts peers of any AS and any version from a range of addresses, sends
// them nothing, and prints a line for each route that they announce or withdraw.
//
//   npm install @polybgp/speaker @polybgp/core @polybgp/bgp2 @polybgp/bgp3 @polybgp/bgp4
//   npx tsx route-collector.ts 127.0.0.1:1179 127.0.0.0/8

import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import { formatAsPath } from "@polybgp/core";
import { type PeerEvent, Speaker } from "@polybgp/speaker";

const [listen = "127.0.0.1:1179", range = "127.0.0.0/8"]: string[] = process.argv.slice(2);

const collector: Speaker = new Speaker({
  protocols: [bgp2, bgp3, bgp4],
  as: 65000,
  routerId: "10.0.0.1",
  listen: [listen],
  peerRanges: [
    {
      prefix: range,
      as: "external",
      families: ["ipv4", "ipv6"],
      import: "accept",
      export: "reject",
    },
  ],
});

// A peer that goes down withdraws all its routes, with no update for each.
collector.on("peer-down", ({ address, as }: PeerEvent): void =>
  console.log(address, `AS${as} down`),
);
process.once("SIGINT", (): void => void collector.stop());

await collector.start();
console.error(`listening on port ${collector.addresses[0]?.port}`);

// If this loop awaited a slow database, the peers' input would wait for it. It ends at the stop.
for await (const { address, as, prefix, route } of collector.updates()) {
  const news: string = route
    ? `announces ${prefix} ${formatAsPath(route.asPath)}`
    : `withdraws ${prefix}`;
  console.log(address, `AS${as} ${news}`);
}
