// Builds, checks and publishes each package whose version the registry lacks.
import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { PUBLISHED, pnpm, ROOT, run } from "./workspace.js";

const { values } = parseArgs({ options: { "dry-run": { type: "boolean" } } });
// `npm run release --dry-run`, without the `--`, hands the flag over in the environment.
const rehearsal = values["dry-run"] || process.env.npm_config_dry_run === "true";
delete process.env.npm_config_dry_run;

const changesets = join(ROOT, ".changeset");
const pending = readdirSync(changesets).some((name) => name.endsWith(".md"));
if (pending && !rehearsal) {
  console.error("There are changesets to apply: run `npx changeset version`, and commit.");
  process.exit(2);
}

// Turbo's cache restores files but removes none.
for (const folder of PUBLISHED)
  rmSync(join(ROOT, folder, "dist"), { recursive: true, force: true });
run("node", "scripts/build.js", "--force");
for (const script of ["test", "lint", "typecheck", "test:packages"]) run("npm", "run", script);

// With --force, a rehearsal does not ask the registry what it has.
const flags = rehearsal ? ["--dry-run", "--force", "--no-git-checks"] : [];
pnpm("--recursive", "publish", "--access=public", "--loglevel=info", ...flags);
if (!rehearsal) pnpm("exec", "changeset", "tag");
