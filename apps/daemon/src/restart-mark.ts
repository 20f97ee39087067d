// How a daemon learns that peers may be keeping the routes of the one before it. A crash leaves the
// control socket behind, and a graceful stop leaves a file beside it.

import { existsSync, rmSync, writeFileSync } from "node:fs";

function markOf(control: string): string {
  return `${control}.restarting`;
}

/** Ask before the control socket is made. */
export function wasRestarted(control: string): boolean {
  return existsSync(control) || existsSync(markOf(control));
}

/** Leaves the mark for the next start, or takes it away. Throws the system's error. */
export function setRestartMark(control: string, restarting: boolean): void {
  rmSync(markOf(control), { force: true });
  if (restarting) writeFileSync(markOf(control), "", { flag: "wx", mode: 0o600 });
}
