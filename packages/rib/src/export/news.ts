import { NONE, type PathId, type PrefixId } from "../store/ids.js";
import { PrefixFlag } from "../store/prefix-table.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import { BLOCK_SIZE } from "./marks.js";

/** Some changes of best route, which each peer goes through in a short loop of its own. */
export class News {
  size = 0;
  readonly prefixes: Int32Array = new Int32Array(BLOCK_SIZE);
  /** Whose route is now the best, if any. */
  readonly sources: (Source | undefined)[] = [];
  /** 1 where the route that was the best became unreachable. */
  readonly lost: Uint8Array = new Uint8Array(BLOCK_SIZE);

  add({ prefixes, paths }: RouteTable, prefix: PrefixId, best: PathId): void {
    this.prefixes[this.size] = prefix;
    this.sources[this.size] = best === NONE ? undefined : paths.source(best);
    this.lost[this.size++] = Number(prefixes.has(prefix, PrefixFlag.LOST));
  }
}
