#!/usr/bin/env node
import "@polybgp/daemon/no-debugger";
import { main } from "./program.js";

await main(process.argv.slice(2));
