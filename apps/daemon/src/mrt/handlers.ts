// The daemon's side of `mrt load`, `unload` and `save`. It never opens a file: the client does.

import type { Speaker } from "@polybgp/speaker";
import type { ControlRequest } from "../control/server.js";
import { readBatch } from "./batch.js";
import { LoadedRoutes, type Unloaded } from "./loaded.js";
import { type DumpPiece, dumpTable } from "./table-dump.js";

/** The next records of a table dump, in base64, and how much has been written so far. */
export interface TablePiece extends Omit<DumpPiece, "octets"> {
  readonly data: string;
}

const LOADED: WeakMap<Speaker, LoadedRoutes> = new WeakMap();

/** Originates and withdraws what a request's items hold. A bad item changes nothing, and ends it. */
export async function loadTable(speaker: Speaker, { body }: ControlRequest): Promise<void> {
  const loaded: LoadedRoutes = LOADED.get(speaker) ?? new LoadedRoutes(speaker);
  LOADED.set(speaker, loaded);
  for await (const item of body) await loaded.load(readBatch(item));
}

/** Undoes every load. */
export async function unloadTable(speaker: Speaker): Promise<Unloaded> {
  return LOADED.get(speaker)?.unload() ?? { withdrawn: 0, restored: 0 };
}

/** The table as TABLE_DUMP_V2. */
export async function* saveTable(speaker: Speaker): AsyncGenerator<TablePiece> {
  for await (const { octets, ...size } of dumpTable(speaker, "eligible")) {
    yield { data: Buffer.from(octets.buffer).toString("base64"), ...size };
  }
}
