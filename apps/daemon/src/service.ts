import type {
  ConfigurationChanges,
  ConfigurationPreview,
  Speaker,
  StopOptions,
} from "@polybgp/speaker";
import type { EphemeralRoutes } from "./announcements/ephemeral.js";
import type { Config } from "./config/parse.js";
import type { Parts } from "./parts/index.js";

/** What the control socket's handlers and the HTTP listener may use of the running daemon. */
export interface Daemon {
  readonly speaker: Speaker;
  /** The configuration in force. */
  readonly config: Config;
  readonly parts: Parts;
  readonly ephemeral: EphemeralRoutes;
  /** Where its HTTP listener is, if it has one. */
  readonly url: string | undefined;
  /** Why the last reload changed nothing, if it failed. */
  readonly reloadFailure: string | undefined;
  /** Applies the difference to the configuration as it now stands; or throws, and changes nothing. */
  reload(): Promise<ConfigurationChanges>;
  /** What `reload` would do. */
  previewReload(): Promise<ConfigurationPreview>;
  /** Closes the peers, and gives back all that the daemon holds. */
  stop(cause: string, options?: StopOptions): Promise<void>;
}
