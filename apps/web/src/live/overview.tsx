import type { JSX } from "preact";
import { formatCount } from "../words.js";
import { type Activity, fetchActivity, type Status } from "./api.js";
import { formatDuration } from "./duration.js";
import { Plot } from "./plot.js";
import { type Polled, usePolling } from "./polling.js";

/** Who the daemon is, how much it holds, and how busy it has been. */
export function Overview({ status }: { readonly status: Status }): JSX.Element {
  const { value: activity }: Polled<Activity> = usePolling(fetchActivity);
  const figures: [name: string, value: string][] = [
    [`Router ID ${status.routerId}`, `AS ${status.as}`],
    ["Running for", formatDuration(status.uptime)],
    ["Prefixes", formatCount(status.prefixes)],
    ["Routes", formatCount(status.paths)],
  ];
  return (
    <section class="card overview" aria-label="Overview">
      <dl>
        {figures.map(
          ([name, value]: [string, string]): JSX.Element => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
        )}
      </dl>
      {activity && <Plot activity={activity} />}
    </section>
  );
}
