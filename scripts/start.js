// Builds, then runs the command line in this process: the demo, unless arguments name a command.
import "./build-command.js";

// npm runs scripts at the root, but paths in the arguments are meant from where it was called.
if (process.env.npm_lifecycle_event === "start") process.chdir(process.env.INIT_CWD ?? ".");
if (process.argv.length === 2) process.argv.push("demo");
await import("../apps/cli/dist/polybgp.js");
