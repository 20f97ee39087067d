import type { Refusal } from "@polybgp/linux";
import { messageOf } from "../failure.js";
import type { Log } from "../log.js";
import type { PartReport } from "../parts/part.js";
import { Complaint } from "./complaint.js";
import type { Installer } from "./installer.js";

/** The most unreachable next hops that are remembered, so as to be logged only once. */
const MAX_UNREACHABLE = 1024;

/** So many routes, in words. */
export function routesText(count: number): string {
  return count === 1 ? "1 route" : `${count} routes`;
}

/** Tells the operator how forwarding goes: in the log, in `status` and in the metrics. */
export class Reporter {
  private readonly log: Log;
  private readonly table: number;
  private readonly advice: string;
  private readonly complaints: Readonly<Record<"refused" | "unreachable" | "failed", Complaint>>;
  private readonly unreachable: Set<string> = new Set();
  private refusals = 0;
  private lastRefusal: Refusal | undefined;

  constructor(log: Log, table: number, viaDefault: boolean) {
    this.log = log;
    this.table = table;
    this.advice = viaDefault ? "" : "; a default route counts only with kernel.via-default";
    this.complaints = {
      refused: new Complaint(log, "warn", "kernel-refused"),
      unreachable: new Complaint(log, "warn", "next-hop-unreachable"),
      failed: new Complaint(log, "error", "kernel-failed"),
    };
  }

  inform(message: string): void {
    this.log({ level: "info", event: "kernel", message });
  }

  refused(refusal: Refusal): void {
    this.refusals++;
    this.lastRefusal = refusal;
    this.complaints.refused.make(refusal.describe);
  }

  failed(error: unknown): void {
    this.complaints.failed.make((): string => `table ${this.table}: ${messageOf(error)}`);
  }

  resolved(nextHop: string, isReachable: boolean): void {
    if (isReachable) this.unreachable.delete(nextHop);
    if (isReachable || this.unreachable.has(nextHop)) return;
    if (this.unreachable.size >= MAX_UNREACHABLE) this.unreachable.clear();
    this.unreachable.add(nextHop);
    this.complaints.unreachable.make(
      (): string => `the kernel has no route to the next hop ${nextHop}${this.advice}`,
    );
  }

  report({ installed, leftOver, missing }: Installer["counts"], learnt: number): PartReport {
    const kept: string = leftOver > 0 ? `, ${leftOver} of them from the last run` : "";
    const last: string = this.lastRefusal
      ? ` The last refusal: ${this.lastRefusal.describe()}.`
      : "";
    const problem = `The kernel lacks ${routesText(missing)} that it refused, or whose next hop it cannot reach.`;
    return {
      summary: `${routesText(installed)} in table ${this.table}${kept}`,
      problems: missing > 0 ? [problem + last] : [],
      counts: {
        routes: installed,
        adopted_routes: leftOver,
        missing_routes: missing,
        learned_routes: learnt,
        refusals_total: this.refusals,
      },
    };
  }

  /** Writes what is held back. */
  flush(): void {
    for (const complaint of Object.values(this.complaints)) complaint.flush();
  }
}
