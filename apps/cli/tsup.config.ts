import { cpSync, existsSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { defineConfig } from "tsup";

const ENTRIES: readonly string[] = ["config-reader.js", "polybgp.js"];
const SCHEMA: string = "polybgp.schema.json";
const PAGE: string = "../web/dist";
const STAGING: string = `dist/.build-${process.pid}`;
// A daemon that is already running may still load the chunks of the build before.
const KEEP_OLD_CHUNKS_MS: number = 10 * 60_000;

/** Moves the build into place with the entries last, so that `dist` is whole at every moment. */
async function publish(): Promise<void> {
  cpSync(SCHEMA, join(STAGING, SCHEMA));
  const chunks: string[] = readdirSync(STAGING).filter(
    (name: string): boolean => !ENTRIES.includes(name),
  );
  for (const name of [...chunks, ...ENTRIES]) renameSync(join(STAGING, name), join("dist", name));
  rmSync(STAGING, { recursive: true });
  for (const name of readdirSync("dist")) {
    const written: number = statSync(join("dist", name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (written < Date.now() - KEEP_OLD_CHUNKS_MS) {
      rmSync(join("dist", name), { recursive: true, force: true });
    }
  }
  if (existsSync(PAGE)) cpSync(PAGE, "dist/web", { recursive: true });
}

export default defineConfig({
  entry: ["src/polybgp.ts", "src/config-reader.ts"],
  outDir: STAGING,
  format: "esm",
  target: "node20",
  splitting: true,
  // The packages come from their source, through the paths in tsconfig.json.
  noExternal: [/^(?!koffi$)/],
  external: ["koffi"],
  removeNodeProtocol: false,
  // Bundled CommonJS asks for Node's own modules by `require`.
  banner: {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  },
  silent: true,
  onSuccess: publish,
});
