// A route injector. It connects to one router, and announces or withdraws a route for each line of
// its input, such as "+ 198.51.100.0/24 65001:666" or "- 198.51.100.0/24". Ctrl-D or Ctrl-C ends it.
//
//   npm install @polybgp/speaker @polybgp/bgp4
//   npx tsx route-injector.ts 127.0.0.1 1179 65000

import { createInterface } from "node:readline";
import { bgp4 } from "@polybgp/bgp4";
import { type LogEntry, Speaker } from "@polybgp/speaker";

const [address = "127.0.0.1", port = "1179", as = "65000"]: string[] = process.argv.slice(2);

const injector: Speaker = new Speaker({
  protocols: [bgp4],
  as: 65001,
  routerId: "10.0.0.2",
  listen: [],
  peers: [{ address, port: Number(port), as: Number(as), import: "reject", export: "accept" }],
});

// Among these is a warning for a route that the router will not get as it was given.
injector.on("log", ({ level, message }: LogEntry): void => {
  if (level !== "debug") console.error(message);
});
await injector.start();

for await (const line of createInterface({ input: process.stdin })) {
  const [sign, prefix = "", ...communities]: string[] = line.trim().split(/\s+/);
  try {
    if (sign === "+") injector.announce({ prefix, communities });
    else if (sign === "-") injector.withdraw(prefix);
    else if (sign) console.error(`a line starts with + or -, not ${sign}`);
  } catch (error: unknown) {
    console.error(error instanceof Error ? error.message : error);
  }
}

await injector.stop("the injector has finished");
