// The released commit, checked out and built beside the tests.
import { join } from "node:path";
import { ROOT } from "../../scripts/workspace.js";
import { folderWith, run } from "../peers/packaging/elsewhere.js";

/** It holds the released surface, configuration 1 and saved MRT 1. */
export const RELEASED = "2393efe";

/** The files of the release, in a new folder. */
export async function checkOutRelease() {
  const folder = folderWith();
  const archive = join(folderWith(), "release.tar");
  await run(ROOT, "git", "archive", `--output=${archive}`, RELEASED);
  await run(folder, "tar", "-xf", archive);
  return folder;
}

/** Builds the command in a checkout, and gives its path. */
export async function buildCommand(folder) {
  await run(folder, "node", "scripts/build-command.js");
  return join(folder, "apps/cli/dist/polybgp.js");
}
