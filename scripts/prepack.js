// Runs before a package is packed or published, so that its tarball is whole or there is none.
import { readFileSync } from "node:fs";
import { build } from "./workspace.js";

const { name } = JSON.parse(readFileSync("package.json", "utf8"));

// Only pnpm turns `workspace:^` into a version, and adds the licence.
if (!process.env.npm_config_user_agent?.startsWith("pnpm/")) {
  console.error(`Pack ${name} with "pnpm pack", or publish it with "npm run release".`);
  process.exit(1);
}
build(`--filter=${name}`);
