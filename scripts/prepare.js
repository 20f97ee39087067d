// Lets npm install the repository by its git URL: builds the command into dist, with koffi beside it.
import { cpSync, existsSync, lstatSync, mkdirSync, realpathSync, rmSync } from "node:fs";
import { dirname, join, sep } from "node:path";
import { manifestOf, ROOT } from "./workspace.js";

const BUNDLE = join(ROOT, "dist");

/** As a dependency koffi would be lost from a global install, so it travels with the bundle. */
function copyKoffi() {
  const link = join(ROOT, "apps/cli/node_modules/koffi");
  if (!existsSync(link)) return;
  // pnpm keeps a package in one folder with its dependencies: here, the platform's binary.
  cpSync(dirname(realpathSync(link)), join(BUNDLE, "node_modules"), {
    recursive: true,
    dereference: true,
  });
}

/**
 * With `-g`, npm 11 passes `--global` on to the install in its temporary clone. That leaves a link
 * to the clone where the package belongs, and the clone is about to be deleted.
 */
function mendGlobalLink() {
  const { npm_config_global, npm_config_global_prefix, npm_config_cache } = process.env;
  if (npm_config_global !== "true" || !npm_config_global_prefix || !npm_config_cache) return;
  const clone = realpathSync(ROOT);
  // `npm install -g .` in a checkout makes the same link on purpose.
  if (!clone.startsWith(realpathSync(npm_config_cache) + sep)) return;
  const place = join(npm_config_global_prefix, "lib/node_modules", manifestOf(".").name);
  if (!lstatSync(place, { throwIfNoEntry: false })?.isSymbolicLink()) return;
  if (!existsSync(place) || realpathSync(place) !== clone) return;
  rmSync(place);
  mkdirSync(place);
}

// The build installs with pnpm, which runs this script again.
if (!process.env.npm_config_user_agent?.startsWith("pnpm/")) {
  await import("./build-command.js");
  rmSync(BUNDLE, { recursive: true, force: true });
  cpSync(join(ROOT, "apps/cli/dist"), BUNDLE, { recursive: true });
  copyKoffi();
  mendGlobalLink();
}
