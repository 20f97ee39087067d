// Folders outside the checkout, in which the packages are installed as a user would install them.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { promisify } from "node:util";
import { afterAll } from "vitest";
import { manifestOf, ROOT, tarballOf } from "../../../scripts/workspace.js";

const base = realpathSync(mkdtempSync(join(tmpdir(), "polybgp-packaging-")));

// Stands in for the registry of our scope, so that a package of ours can come only from a tarball.
const registry = createServer((_, response) => response.writeHead(404).end());
await once(registry.listen(0, "127.0.0.1"), "listening");

afterAll(() => {
  registry.close().closeAllConnections();
  rmSync(base, { recursive: true, force: true });
});

/** A user's environment: nothing of the npm that runs these tests, nor of the checkout's tools. */
function environment() {
  const ofNpm = /^(npm_(package|lifecycle|command|config_(local_prefix|loglevel))|NODE_PATH)/;
  const kept = Object.entries(process.env).filter(([name]) => !ofNpm.test(name));
  const path = process.env.PATH.split(delimiter).filter((folder) => !folder.startsWith(ROOT));
  return {
    ...Object.fromEntries(kept),
    PATH: path.join(delimiter),
    npm_config_audit: "false",
    npm_config_fund: "false",
    npm_config_prefer_offline: "true",
    npm_config_update_notifier: "false",
  };
}

/** Gives `{ stdout, stderr }`, or rejects with both if the program fails. */
export async function run(cwd, program, ...args) {
  try {
    return await promisify(execFile)(program, args, { cwd, env: environment(), timeout: 500_000 });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

/** A new folder with these files in it. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(base, "folder-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

/** A new project, after `npm install` with these arguments. */
export async function projectWith(...args) {
  const folder = folderWith({ "package.json": '{ "private": true }' });
  const scope = `--@polybgp:registry=http://127.0.0.1:${registry.address().port}`;
  await run(folder, "npm", "install", scope, ...args);
  return folder;
}

/** Packs these folders of a checkout, and gives each one's tarball. */
export async function pack(folders, checkout = ROOT) {
  const destination = folderWith();
  const filters = folders.map((folder) => `--filter=./${folder}`);
  const pnpm = ["--yes", manifestOf(".").packageManager, ...filters];
  await run(checkout, "npx", ...pnpm, "pack", "--pack-destination", destination);
  return Object.fromEntries(folders.map((one) => [one, join(destination, tarballOf(one))]));
}
