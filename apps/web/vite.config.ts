import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

const packages: string = fileURLToPath(new URL("../../packages", import.meta.url));

export default defineConfig({
  // Relative URLs let the page be served under any path.
  base: "./",
  resolve: {
    // The packages come from their source, as they do in the command's bundle.
    alias: [
      { find: /^@polybgp\/(\w+)\/toolkit$/, replacement: `${packages}/$1/src/toolkit.ts` },
      { find: /^@polybgp\/(\w+)$/, replacement: `${packages}/$1/src/index.ts` },
    ],
  },
  build: { modulePreload: false },
});
