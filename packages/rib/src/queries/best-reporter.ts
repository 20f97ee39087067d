import type { RouteChange } from "@polybgp/core";
import { NONE, type PathId, type PrefixId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import { PrefixFlag } from "../store/prefix-table.js";
import type { Listeners } from "../table/importer.js";
import type { RouteTable } from "../table/route-table.js";
import { Runs } from "../table/runs.js";
import type { TableView } from "./table-view.js";
import type { BestChange } from "./types.js";

/** Tells of the changes of the routes in use: a listener as objects, and a tap as octets. */
export class BestReporter {
  listener: ((change: BestChange) => void) | undefined;
  private readonly table: RouteTable;
  private readonly view: TableView;
  private readonly listeners: Listeners;
  private readonly runs: Runs;
  private readonly key: PrefixKey = new PrefixKey();

  constructor(table: RouteTable, view: TableView, listeners: Listeners) {
    this.table = table;
    this.view = view;
    this.listeners = listeners;
    this.runs = new Runs(table.sets, (change: RouteChange): void => listeners.taps.best?.(change));
  }

  get isHeard(): boolean {
    return this.listener !== undefined || this.listeners.taps.best !== undefined;
  }

  /** A prefix has left the queue of changes, and still has its flags. */
  readonly report = (prefix: PrefixId): void => {
    const { prefixes, paths } = this.table;
    if (this.listeners.taps.best && prefixes.has(prefix, PrefixFlag.BEST_CHANGED)) {
      const best: PathId = this.table.best(prefix);
      this.runs.add(prefixes.load(prefix, this.key), best === NONE ? NONE : paths.accepted(best));
    }
    if (!this.listener) return;
    if (!prefixes.has(prefix, PrefixFlag.BEST_CHANGED | PrefixFlag.TIES_CHANGED)) return;
    // The listener may change the table, and with it the set of the run.
    this.flush();
    const [route, ...multipath] = this.view.equalCost(prefix);
    if (!route) this.listener({ prefix: prefixes.format(prefix) });
    else this.listener({ prefix: route.prefix, route, ...(multipath.length > 0 && { multipath }) });
  };

  /** Must come before the table next changes. */
  flush(): void {
    this.runs.flush();
  }
}
