// Routes live outside V8's heap, so the daemon needs less of that than V8 would take.

import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, type HeapSpaceInfo, setFlagsFromString } from "node:v8";

/** From 2 MiB to 12. A smaller young generation is collected too often under a full table. */
const GROWTH: number = 6;
const GROWN: number = 8 * 2 ** 20;

/** Node offers a full collection only through a session with its inspector, which opens no port. */
async function collect(): Promise<void> {
  if (!process.features.inspector) return;
  const { Session } = await import("node:inspector");
  const session: InstanceType<typeof Session> = new Session();
  session.connect();
  await new Promise((resolve: (error: Error | null) => void): void =>
    session.post("HeapProfiler.collectGarbage", resolve),
  );
  session.disconnect();
}

/** Its greatest size can be set only on Node's command line, but its growth can be steered. */
function letYoungGenerationGrowOnce(): void {
  const hasGrown = ({ space_name: name, space_size: size }: HeapSpaceInfo): boolean =>
    name === "new_space" && size >= GROWN;
  const observer: PerformanceObserver = new PerformanceObserver((): void => {
    if (!getHeapSpaceStatistics().some(hasGrown)) return;
    setFlagsFromString("--semi-space-growth-factor=1");
    observer.disconnect();
  });
  setFlagsFromString(`--semi-space-growth-factor=${GROWTH}`);
  observer.observe({ type: "gc" });
}

/** Gives back the few MiB that the start left behind, and bounds what V8 takes under load. */
export async function settleHeap(): Promise<void> {
  await collect();
  letYoungGenerationGrowOnce();
}
