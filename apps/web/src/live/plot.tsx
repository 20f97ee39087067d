import type { JSX } from "preact";
import { formatCount } from "../words.js";
import type { Activity, Sample } from "./api.js";

/** The shortest span that is drawn, so that the first samples do not fill the width. */
const LEAST_SECONDS: number = 120;
const SERIES: readonly ("received" | "sent")[] = ["received", "sent"];

/** The least of 1, 2, 5, 10, 20 and so on that a value does not pass. */
function ceilingOf(value: number): number {
  const power: number = 10 ** Math.floor(Math.log10(Math.max(1, value)));
  return power * ([1, 2, 5].find((step: number): boolean => step * power >= value) ?? 10);
}

/** UPDATE messages a second, in and out, with the present at the right edge. */
export function Plot({ activity }: { readonly activity: Activity }): JSX.Element {
  const { interval, samples } = activity;
  const slots: number = Math.max(samples.length, LEAST_SECONDS / interval);
  const most: number = Math.max(
    0,
    ...samples.map(({ received, sent }: Sample): number => Math.max(received, sent)),
  );
  const top: number = ceilingOf(most / interval);
  const steps = (series: "received" | "sent"): string =>
    samples
      .map((sample: Sample): string => `V${100 - (100 * sample[series]) / interval / top} h1`)
      .join(" ");
  const minutes: number = Math.round((slots * interval) / 60);
  return (
    <figure class="plot">
      <figcaption>
        <span>UPDATEs a second</span>
        {SERIES.map(
          (series: "received" | "sent"): JSX.Element => (
            <span key={series} class={`key ${series}`}>
              {series}{" "}
              {formatCount(Math.round(((samples.at(-1)?.[series] ?? 0) / interval) * 10) / 10)}
            </span>
          ),
        )}
      </figcaption>
      <div class="scale">
        <span>{formatCount(top)}</span>
        <span>0</span>
      </div>
      <svg
        role="img"
        aria-label={`UPDATEs a second over the last ${minutes} minutes`}
        viewBox={`0 0 ${slots} 100`}
        preserveAspectRatio="none"
      >
        {SERIES.map(
          (series: "received" | "sent"): JSX.Element => (
            <path
              key={series}
              class={series}
              d={`M${slots - samples.length} 100 ${steps(series)} V100`}
            />
          ),
        )}
      </svg>
      <div class="span">
        <span>{minutes} minutes ago</span>
        <span>now</span>
      </div>
    </figure>
  );
}
