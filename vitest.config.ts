import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { skipReporter } from "./test/support/skip-reporter.js";

const packages: string = fileURLToPath(new URL("packages", import.meta.url));
const daemon: string = fileURLToPath(new URL("apps/daemon/src", import.meta.url));
const PACKAGING: string = "test/peers/packaging*.test.ts";

export default defineConfig({
  resolve: {
    alias: [
      { find: /^@polybgp\/daemon\/(.+)$/, replacement: `${daemon}/$1.ts` },
      { find: /^@polybgp\/(\w+)\/toolkit$/, replacement: `${packages}/$1/src/toolkit.ts` },
      { find: /^@polybgp\/(\w+)$/, replacement: `${packages}/$1/src/index.ts` },
    ],
  },
  test: {
    reporters: [skipReporter, "default"],
    setupFiles: ["test/support/seed.ts"],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: "unit",
          include: ["{packages,apps}/*/test/**/*.test.ts", "test/**/*.test.ts"],
          exclude: ["test/peers/**", "test/released/**"],
        },
      },
      {
        // These need root, network namespaces and Debian's daemons.
        extends: true,
        test: {
          name: "peers",
          include: ["test/peers/**/*.test.ts"],
          exclude: [PACKAGING],
          testTimeout: 180_000,
        },
      },
      {
        // These install the built packages elsewhere, and need git and the npm registry.
        extends: true,
        test: {
          name: "packaging",
          include: [PACKAGING, "test/released/*.test.ts"],
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
