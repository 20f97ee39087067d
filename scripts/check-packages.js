// Packs each built package as it would be published, and has publint and arethetypeswrong read it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { LIBRARIES, PUBLISHED, pnpm, run, tarballOf } from "./workspace.js";

const tarballs = mkdtempSync(join(tmpdir(), "polybgp-packs-"));
process.on("exit", () => rmSync(tarballs, { recursive: true }));

const filters = PUBLISHED.map((folder) => `--filter=./${folder}`);
pnpm(...filters, "pack", "--pack-destination", tarballs, "--loglevel=error");

for (const folder of PUBLISHED) {
  const tarball = join(tarballs, tarballOf(folder));
  run("node_modules/.bin/publint", "run", tarball, "--strict");
  if (!LIBRARIES.includes(folder)) continue;
  run("node_modules/.bin/attw", tarball, "--no-definitely-typed", "--no-summary", "--format=ascii");
}
