// Runs before a package is packed or published, so that its tarball is whole or there is none.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { install, ROOT, run } from "./workspace.js";

const TURBO = join(ROOT, "node_modules/.bin/turbo");

const { name } = JSON.parse(readFileSync("package.json", "utf8"));

// Only pnpm turns `workspace:^` into a version, and adds the licence.
if (!process.env.npm_config_user_agent?.startsWith("pnpm/")) {
  console.error(`Pack ${name} with "pnpm pack", or publish it with "npm run release".`);
  process.exit(1);
}
if (!existsSync(TURBO)) install();
run(TURBO, "run", "build", "--output-logs=errors-only", `--filter=${name}`);
