// Installs the workspace and builds every package. Arguments go to turbo.
import { build } from "./workspace.js";

build(...process.argv.slice(2));
