import type { Settings } from "../settings.js";
import type { Model } from "../tables/table.js";

/** What a peer of the rig is to the daemon. A route server's client both feeds and listens. */
export type Role = "feeder" | "listener" | "client" | "sentinel";

/** What a setup adds to polybgp's file. */
export interface OurKeys {
  /** Keys of the top level. It may write further files into the folder. */
  readonly top?: (folder: string) => object;
  readonly peer?: (role: Role, index: number) => object | undefined;
}

/** What a setup adds to BIRD's file. */
export interface BirdText {
  readonly top?: () => string;
  /** In place of `all`. */
  readonly import?: (index: number) => string;
  readonly export?: (index: number) => string;
  readonly protocol?: string;
  readonly channel?: string;
}

/** Something that runs beside the daemon, such as a cache or a collector. */
export interface Companion {
  /** Resolves once the daemon has met it. */
  ready(): Promise<void>;
  /** Throws if it did not see what it should have. */
  stop(): Promise<void>;
}

/** A feature that is switched on: in each daemon's own idiom, and as a model of the right result. */
export interface Setup {
  readonly polybgp: OurKeys;
  readonly bird?: BirdText;
  readonly model?: Model;
  readonly companion?: (settings: Settings) => Promise<Companion>;
}
