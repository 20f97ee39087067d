import { defineConfig } from "vite";

export default defineConfig({
  // Relative URLs let the page be served under any path.
  base: "./",
  // The packages are built from source, so that the page does not wait for their bundles.
  resolve: { tsconfigPaths: true },
  build: { modulePreload: false },
});
