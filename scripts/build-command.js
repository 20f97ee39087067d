// Builds the command and its page, unless they are up to date. Both take the libraries from source.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { install, LIBRARIES, pnpm, ROOT } from "./workspace.js";

const STAMP = join(ROOT, "node_modules/.polybgp-built");
const NOT_INPUTS = ["node_modules", "dist", "test", ".turbo"];
const WATCHED = [
  ...LIBRARIES,
  "apps",
  "apps/cli/dist/polybgp.js",
  "pnpm-lock.yaml",
  "scripts/compact.ts",
  "scripts/keep-constants.ts",
  "tsconfig.json",
  "tsconfig.base.json",
];

function describeFiles(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return `${path} ${stats?.size} ${stats?.mtimeMs}\n`;
  return readdirSync(path)
    .filter((name) => !NOT_INPUTS.includes(name))
    .map((name) => describeFiles(join(path, name)))
    .join("");
}

function fingerprint() {
  const files = WATCHED.map((path) => describeFiles(join(ROOT, path))).join("");
  return createHash("sha256").update(files).digest("hex");
}

if (!existsSync(STAMP) || readFileSync(STAMP, "utf8") !== fingerprint()) {
  console.error("Building polybgp…");
  install();
  pnpm("--filter=@polybgp/web", "--filter=polybgp", "--loglevel=warn", "run", "build");
  writeFileSync(STAMP, fingerprint());
}
