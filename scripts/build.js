// Installs the workspace and builds every package. Arguments go to turbo.
import { install, pnpm } from "./workspace.js";

install();
pnpm("exec", "turbo", "run", "build", "--output-logs=errors-only", ...process.argv.slice(2));
