import { existsSync } from "node:fs";
import { defineConfig } from "tsup";
import { keepConstants } from "./scripts/keep-constants.js";

// Every library builds with this file, from its own folder.
export default defineConfig({
  entry: ["src/index.ts", "src/toolkit.ts"].filter((entry: string): boolean => existsSync(entry)),
  format: ["esm", "cjs"],
  target: "es2022",
  splitting: true,
  plugins: [keepConstants],
  dts: true,
  clean: true,
  silent: true,
});
