// What the scripts share. It needs nothing but Node and npm.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The folders of the libraries, from the root. */
export const LIBRARIES = readdirSync(join(ROOT, "packages"))
  .filter((name) => !name.startsWith("."))
  .map((name) => `packages/${name}`);

/** The folders of all that is published. */
export const PUBLISHED = [...LIBRARIES, "apps/cli"];

export function manifestOf(folder) {
  return JSON.parse(readFileSync(join(ROOT, folder, "package.json"), "utf8"));
}

/** A library's entry points as they are published. */
export function exportsOf(folder) {
  const { exports, publishConfig } = manifestOf(folder);
  return publishConfig?.exports ?? exports;
}

/** The name of the file that packing a folder makes. */
export function tarballOf(folder) {
  const { name, version } = manifestOf(folder);
  return `${name.replace("@", "").replace("/", "-")}-${version}.tgz`;
}

/** Runs a program at the root, and ends this process if it fails. */
export function run(program, ...args) {
  const env = { ...process.env, TURBO_TELEMETRY_DISABLED: "1" };
  // These describe an install of polybgp itself, which must not steer the build inside it.
  for (const name of ["global", "location", "prefix"]) delete env[`npm_config_${name}`];
  // Standard output is kept for the results of the command that runs afterwards.
  const { status, error } = spawnSync(program, args, {
    cwd: ROOT,
    stdio: ["inherit", process.stderr, process.stderr],
    env,
  });
  if (error) throw error;
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs the version of pnpm that package.json names. */
export function pnpm(...args) {
  run("npx", "--yes", "--loglevel=error", manifestOf(".").packageManager, ...args);
}

export function install() {
  pnpm(
    "install",
    "--frozen-lockfile",
    "--prod=false",
    "--config.confirm-modules-purge=false",
    "--loglevel=warn",
  );
}
