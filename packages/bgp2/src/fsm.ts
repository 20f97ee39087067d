// §8. The table is in core, since RFC 1267, 1654 and 1771 keep it.

import type { StateTable } from "@polybgp/core";
import { thirteenEventTable } from "@polybgp/core/toolkit";

/** The text names no wait after an error; this is long enough to stop a tight loop. */
const IDLE_HOLD: number = 5;

export const STATE_TABLE: StateTable = thirteenEventTable(IDLE_HOLD);
