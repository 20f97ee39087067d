import { Aggregates } from "./aggregation/aggregates.js";
import { Dissemination } from "./export/dissemination.js";
import { Planner } from "./export/planner.js";
import type { Recipient } from "./export/recipient.js";
import { PeerView } from "./queries/peer-view.js";
import type { Damper, Time } from "./table/damping.js";
import { Importer, type Listeners } from "./table/importer.js";
import { RouteTable } from "./table/route-table.js";
import type { Source } from "./table/sources.js";
import { Sweeper } from "./table/sweeper.js";
import type { AttachedPeer, RibOptions, RibTaps, RibWarning } from "./types.js";

/** The parts of a RIB, which its peers and queries work on. */
export class RibParts implements Listeners {
  readonly table: RouteTable;
  readonly sweeper: Sweeper;
  readonly local: Importer;
  readonly aggregates: Aggregates;
  readonly dissemination: Dissemination;
  readonly peerView: PeerView;
  /** Of the peers that are connected, or have stale routes. */
  readonly importers: Map<Source, Importer> = new Map();
  /** Of the peers that are connected, by name. */
  readonly recipients: Map<string, Recipient> = new Map();
  /** The peers that are restarting, by name, each with the connection that left its routes. */
  readonly suspended: Map<string, AttachedPeer> = new Map();
  /** Of the peers that have damping, or had it, by name. */
  readonly dampers: Map<string, Damper> = new Map();
  readonly time: Time = { now: 0 };
  readonly onWarning: ((warning: RibWarning) => void) | undefined;
  taps: RibTaps = {};

  constructor(options: RibOptions) {
    const table: RouteTable = new RouteTable(options);
    this.table = table;
    this.onWarning = options.onWarning;
    this.sweeper = new Sweeper(table);
    this.local = new Importer(table, table.sources.create("local"), { import: "accept" }, this);
    this.aggregates = new Aggregates(table);
    const planner: Planner = new Planner(table, this.aggregates, this.local.source);
    this.dissemination = new Dissemination(table, planner, options.onWarning);
    this.peerView = new PeerView(table, planner);
  }

  /** Deals with some of the damped routes whose time has come. */
  stepDampers(): boolean {
    for (const [name, damper] of this.dampers) {
      if (damper.step()) return true;
      if (damper.size === 0 && !damper.onReuse) this.dampers.delete(name);
    }
    return false;
  }
}
