// Preloaded into a daemon. On SIGUSR2 it sets its own wall clock off by the milliseconds in the
// file that GAUGE_STEP names, and prints what the process holds.

import { readdirSync, readFileSync } from "node:fs";

let step = 0;
const RealDate = Date;
const now = () => RealDate.now() + step;

globalThis.Date = new Proxy(RealDate, {
  construct: (_, parts) => new RealDate(...(parts.length > 0 ? parts : [now()])),
  get: (_, name) => (name === "now" ? now : RealDate[name]),
});

process.on("SIGUSR2", () => {
  step = Number(readFileSync(process.env.GAUGE_STEP, "utf8"));
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const descriptors = readdirSync("/dev/fd").length;
  console.log(JSON.stringify({ memory: heapUsed + arrayBuffers, descriptors }));
});
