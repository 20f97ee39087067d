// Routes live outside V8's heap, so the daemon needs less of that than V8 would take.

import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, type HeapSpaceInfo, setFlagsFromString } from "node:v8";

const YOUNG_GENERATION: number = 8 * 2 ** 20;

/** Its greatest size can be set only on Node's command line, but its growth can be stopped. */
export function boundYoungGeneration(): void {
  const isFull = ({ space_name: name, space_size: size }: HeapSpaceInfo): boolean =>
    name === "new_space" && size >= YOUNG_GENERATION;
  const observer: PerformanceObserver = new PerformanceObserver((): void => {
    if (!getHeapSpaceStatistics().some(isFull)) return;
    setFlagsFromString("--semi-space-growth-factor=1");
    observer.disconnect();
  });
  observer.observe({ type: "gc" });
}

/**
 * Gives back the few MiB that loading and starting left behind, which an idle process is slow to
 * collect. Node offers that only through a session with its inspector, which opens no port.
 */
export async function releaseMemory(): Promise<void> {
  if (!process.features.inspector) return;
  const { Session } = await import("node:inspector");
  const session: InstanceType<typeof Session> = new Session();
  session.connect();
  await new Promise((resolve: (error: Error | null) => void): void =>
    session.post("HeapProfiler.collectGarbage", resolve),
  );
  session.disconnect();
}
