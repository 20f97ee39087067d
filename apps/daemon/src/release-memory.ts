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
