// Builds, then runs the command line in this process: the demo, unless arguments name a command.
import "./build.js";

if (process.argv.length === 2) process.argv.push("demo");
await import("../apps/cli/dist/polybgp.js");
