import { cpSync } from "node:fs";
import { defineConfig } from "tsup";
import { compact } from "../../scripts/compact.js";
import { keepConstants } from "../../scripts/keep-constants.js";
import { notices } from "./notices.js";

const SCHEMA: string = "polybgp.schema.json";

export default defineConfig({
  entry: ["src/polybgp.ts", "src/config-reader.ts"],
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
  plugins: [keepConstants, compact],
  esbuildPlugins: [notices("dist/THIRD-PARTY-NOTICES")],
  clean: true,
  silent: true,
  onSuccess: async (): Promise<void> => {
    cpSync(SCHEMA, `dist/${SCHEMA}`);
    cpSync("../web/dist", "dist/web", { recursive: true });
  },
});
