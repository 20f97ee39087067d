import { defineConfig } from "tsup";

export default defineConfig({
  entry: ["bench/main.ts", "bench/bare-wire.ts"],
  outDir: "bench/dist",
  format: "esm",
  target: "node20",
  silent: true,
  clean: true,
});
