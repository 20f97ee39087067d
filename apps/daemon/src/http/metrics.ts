import { type IntervalHistogram, monitorEventLoopDelay } from "node:perf_hooks";
import { Counter, collectDefaultMetrics, Gauge, Registry } from "prom-client";
import { kebabCase } from "../config/key-names.js";
import type { Part, PartReport } from "../parts/part.js";
import type { Daemon } from "../service.js";
import { forEachGroup, type Metric, type MetricGroup, type Reading } from "./metric-table.js";

const SAMPLING_MS = 20;

/** One look serves a whole scrape, which is collected within one turn of the event loop. */
function oncePerScrape<T>(look: () => T): () => T {
  let seen: T | undefined;
  return (): T => {
    if (seen === undefined) {
      queueMicrotask((): void => {
        seen = undefined;
      });
    }
    seen ??= look();
    return seen;
  };
}

function addGroup<T>(registry: Registry, daemon: Daemon, group: MetricGroup<T>): void {
  const { prefix, label } = group;
  const items: () => readonly T[] = oncePerScrape((): readonly T[] => group.items(daemon));
  for (const [name, help, read, by] of group.metrics) {
    const record = (labels: Record<string, string>, reading: Reading): void => {
      if (typeof reading === "object") {
        for (const [key, one] of Object.entries(reading))
          record({ ...labels, [by as string]: key }, one);
      } else if (reading !== undefined) {
        metric.inc(labels, Number(reading));
      }
    };
    const metric: Counter | Gauge = new (name.endsWith("_total") ? Counter : Gauge)({
      name: `polybgp_${prefix}${name}`,
      help,
      labelNames: [...(label ? [label[0]] : []), ...(by ? [by] : [])],
      registers: [registry],
      collect(): void {
        metric.reset();
        // A reset leaves a 0 in a metric without labels, even if its feature is off.
        if (!label && !by) metric.remove({});
        for (const item of items()) record(label ? { [label[0]]: label[1](item) } : {}, read(item));
      },
    });
  }
}

function groupOfPart(key: string, report: () => PartReport): MetricGroup<PartReport> {
  const name: string = kebabCase(key);
  const counts: Metric<PartReport>[] = Object.keys(report().counts).map(
    (count: string): Metric<PartReport> => [
      count,
      `The ${count.replace(/_total$/, "").replaceAll("_", " ")} of ${name}.`,
      (now: PartReport): Reading => now.counts[count],
    ],
  );
  return {
    prefix: `${name.replaceAll("-", "_")}_`,
    items: (): PartReport[] => [report()],
    metrics: [
      [
        "problems",
        `How many things are wrong with ${name}.`,
        ({ problems }: PartReport): Reading => problems.length,
      ],
      ...counts,
    ],
  };
}

function groupOfStalls(): MetricGroup<number> {
  const delay: IntervalHistogram = monitorEventLoopDelay({ resolution: SAMPLING_MS });
  delay.enable();
  return {
    prefix: "",
    items(): number[] {
      const longest: number = Math.max(0, delay.max / 1e9 - SAMPLING_MS / 1e3);
      delay.reset();
      return [longest];
    },
    metrics: [["event_loop_delay_seconds", "The longest stall since the last scrape.", Number]],
  };
}

/** The Prometheus metrics of a daemon and its process, which are read at each scrape. */
export function createMetrics(daemon: Daemon): Registry {
  const registry: Registry = new Registry();
  const add = <T>(group: MetricGroup<T>): void => addGroup(registry, daemon, group);
  forEachGroup(add);
  for (const [key, part] of Object.entries<Part>(daemon.parts)) {
    if (part.report) add(groupOfPart(key, part.report.bind(part)));
  }
  add(groupOfStalls());
  collectDefaultMetrics({ register: registry });
  return registry;
}
