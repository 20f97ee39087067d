import type { Family } from "@polybgp/core";
import type { Resolver } from "@polybgp/rib";
import type { Speaker } from "@polybgp/speaker";
import type { Config } from "../config/parse.js";

/** How a part stands, for `status` and the metrics. */
export interface PartReport {
  /** One line. */
  readonly summary: string;
  /** What is wrong at present, a sentence for each. */
  readonly problems: readonly string[];
  /** Each is the metric `polybgp_PART_NAME`. A name that ends in `_total` is a counter. */
  readonly counts: Readonly<Record<string, number>>;
}

/** Something that the daemon does beside BGP, and only when its key is set. */
export interface Part {
  /** The speaker is made with it. */
  readonly resolver?: Resolver;
  /** Called once the control socket is ours, and before the speaker starts. */
  attach(speaker: Speaker): Promise<void>;
  /** After `attach`: the families whose routes it took over from an earlier run. */
  readonly preserved?: readonly Family[];
  /** Called once the speaker has started. */
  started?(): void;
  /** Follows a reload that has succeeded. */
  configure?(config: Config): void | Promise<void>;
  /** Called first in a graceful stop: from now on, routes that go are to stay in place. */
  freeze?(): void;
  report?(): PartReport;
  /** Called after the speaker has stopped, or has failed to start. */
  close(graceful?: boolean): Promise<void>;
}
