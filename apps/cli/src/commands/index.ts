import type { Command } from "commander";
import { registerAnnounce } from "./announce.js";
import { registerCheck } from "./check.js";
import { registerCompare } from "./compare.js";
import { registerCompletion } from "./completion.js";
import { registerDecode } from "./decode.js";
import { registerDemo } from "./demo.js";
import { registerEncode } from "./encode.js";
import { registerExplain } from "./explain.js";
import { registerHistory } from "./history.js";
import { registerInit } from "./init.js";
import { registerMrt } from "./mrt.js";
import { registerPeer } from "./peer.js";
import { registerPolicy } from "./policy.js";
import { registerProbe } from "./probe.js";
import { registerReload } from "./reload.js";
import { registerRun } from "./run.js";
import { registerShow } from "./show.js";
import { registerStatus } from "./status.js";
import { registerStop } from "./stop.js";
import { registerWatch } from "./watch.js";
import { registerWeb } from "./web.js";
import { registerWithdraw } from "./withdraw.js";

/**
 * Every command, in the order of `--help`. NAME.ts registers one and imports next to nothing. Its action
 * loads NAME/run.ts with `import()`, so that each command pays only for what it uses.
 */
export const COMMANDS: readonly ((program: Command) => void)[] = [
  registerDemo,
  registerInit,
  registerCheck,
  registerPolicy,
  registerRun,

  registerStatus,
  registerShow,
  registerExplain,
  registerHistory,
  registerAnnounce,
  registerWithdraw,
  registerPeer,
  registerReload,
  registerStop,
  registerWatch,
  registerProbe,
  registerDecode,
  registerEncode,
  registerCompare,
  registerMrt,
  registerWeb,
  registerCompletion,
];
