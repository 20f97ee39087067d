import { describeChanges } from "@polybgp/daemon/text/changes";
import type { ConfigurationChanges, ConfigurationPreview } from "@polybgp/speaker";
import { ask } from "../../control/client.js";
import { printResult } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";
import { previewLines } from "../../views/preview.js";

/** The flags of `polybgp reload`. */
export interface ReloadOptions extends ClientOptions {
  readonly dryRun?: boolean;
}

/** Has the daemon read its file again, and prints what changed or would change. */
export async function reload(options: ReloadOptions): Promise<void> {
  if (options.dryRun) {
    const preview: ConfigurationPreview = await ask(options, "preview-reload");
    return printResult(options, preview, previewLines);
  }
  const changes: ConfigurationChanges = await ask(options, "reload");
  return printResult(options, changes, describeChanges);
}
