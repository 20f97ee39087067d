import type { Command } from "commander";
import { registerAnnounce } from "./announce.js";
import { registerCheck } from "./check.js";
import { registerCompare } from "./compare.js";
import { registerDecode } from "./decode.js";
import { registerDemo } from "./demo.js";
import { registerEncode } from "./encode.js";
import { registerInit } from "./init.js";
import { registerMrt } from "./mrt.js";
import { registerOperate } from "./operate.js";
import { registerProbe } from "./probe.js";
import { registerRun } from "./run.js";
import { registerShow } from "./show.js";
import { registerWeb } from "./web.js";

/**
 * Every command, in the order of `--help`. A registration file imports next to nothing: its action
 * loads the work with `import()`, so that each command pays only for what it uses.
 */
export const COMMANDS: readonly ((program: Command) => void)[] = [
  registerDemo,
  registerInit,
  registerCheck,
  registerRun,

  registerShow,
  registerAnnounce,
  registerOperate,
  registerProbe,
  registerDecode,
  registerEncode,
  registerCompare,
  registerMrt,
  registerWeb,
];
