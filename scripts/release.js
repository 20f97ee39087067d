// Builds, checks and publishes each package whose version the registry lacks.
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { repositoryFields } from "./repository.js";
import { PUBLISHED, pnpm, ROOT, run } from "./workspace.js";

const { values } = parseArgs({ options: { "dry-run": { type: "boolean" } } });
// `npm run release --dry-run`, without the `--`, hands the flag over in the environment.
const rehearsal = values["dry-run"] || process.env.npm_config_dry_run === "true";
delete process.env.npm_config_dry_run;

const git = (...args) => spawnSync("git", args, { cwd: ROOT, encoding: "utf8" }).stdout.trim();

function refuse(message) {
  if (rehearsal) return;
  console.error(message);
  process.exit(2);
}

/** Writes the remote's address into each manifest until this process ends. */
function nameRepository() {
  const remote = git("ls-remote", "--get-url");
  for (const folder of PUBLISHED) {
    const file = join(ROOT, folder, "package.json");
    const text = readFileSync(file, "utf8");
    const fields = repositoryFields(remote, folder);
    if (!fields.repository)
      return console.error("No git remote has a URL, so the packages name no repository.");
    process.on("exit", () => writeFileSync(file, text));
    writeFileSync(file, JSON.stringify({ ...JSON.parse(text), ...fields }, null, 2));
  }
  // An interrupt ends the child, and this process lives to put the manifests back.
  process.on("SIGINT", () => {});
}

if (readdirSync(join(ROOT, ".changeset")).some((name) => name.endsWith(".md"))) {
  refuse("There are changesets to apply: run `npx changeset version`, and commit.");
}
if (git("status", "--porcelain")) refuse("There are changes that are not committed.");
if (git("branch", "--show-current") !== "main") refuse("Release from the branch main.");

// Turbo's cache restores files but removes none.
for (const folder of PUBLISHED)
  rmSync(join(ROOT, folder, "dist"), { recursive: true, force: true });
run("node", "scripts/build.js", "--force");
for (const script of ["test", "lint", "typecheck", "test:packages"]) run("npm", "run", script);

nameRepository();
// With --force, a rehearsal does not ask the registry what it has.
const flags = rehearsal ? ["--dry-run", "--force"] : [];
pnpm("--recursive", "publish", "--access=public", "--no-git-checks", "--loglevel=info", ...flags);
if (!rehearsal) pnpm("exec", "changeset", "tag");
