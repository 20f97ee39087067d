import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const DATA =
  process.env.POLYBGP_DATA ?? fileURLToPath(new URL("../../../shared/data", import.meta.url));

/** Skips the test, or fails it where everything is meant to be installed. */
export function lacks(context, what) {
  if (process.env.POLYBGP_REQUIRE_ALL) throw new Error(`this test needs ${what}`);
  context.skip(`needs ${what}`);
}

/** The path of a file or folder of recorded traffic, such as "gated". */
export function needData(context, name) {
  const path = join(DATA, name);
  if (!existsSync(path)) lacks(context, `the data set ${name.split("/")[0]}`);
  return path;
}

/** The path of an installed program. */
export function needProgram(context, name) {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin", "/usr/lib/frr"];
  const path = folders.map((folder) => join(folder, name)).find((file) => existsSync(file));
  if (!path) lacks(context, name);
  return path;
}
