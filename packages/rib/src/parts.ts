import { Aggregates } from "./aggregation/aggregates.js";
import { Dissemination } from "./export/dissemination.js";
import { Planner } from "./export/planner.js";
import type { Recipient } from "./export/recipient.js";
import { FlowTable } from "./flows/flow-table.js";
import { PeerView } from "./queries/peer-view.js";
import type { PrefixId } from "./store/ids.js";
import { Dampers } from "./table/dampers.js";
import { Importer, type Listeners } from "./table/importer.js";
import { isTouchedBy } from "./table/revalidation.js";
import { RouteTable } from "./table/route-table.js";
import type { Source } from "./table/sources.js";
import { Sweeper } from "./table/sweeper.js";
import type { AttachedPeer, RibOptions, RibTaps, RibWarning, Validator } from "./types.js";

/** The parts of a RIB, which its peers and queries work on. */
export class RibParts implements Listeners {
  readonly table: RouteTable;
  readonly sweeper: Sweeper;
  readonly dampers: Dampers;
  readonly local: Importer;
  readonly aggregates: Aggregates;
  readonly dissemination: Dissemination;
  readonly peerView: PeerView;
  readonly flows: FlowTable;
  /** Of the peers that are connected, or have stale routes. */
  readonly importers: Map<Source, Importer> = new Map();
  /** Of the peers that are connected, by name. */
  readonly recipients: Map<string, Recipient> = new Map();
  /** The peers that are restarting, by name, each with the connection that left its routes. */
  readonly suspended: Map<string, AttachedPeer> = new Map();
  readonly onWarning: ((warning: RibWarning) => void) | undefined;
  taps: RibTaps = {};

  constructor(options: RibOptions) {
    const table: RouteTable = new RouteTable(options);
    this.table = table;
    this.onWarning = options.onWarning;
    this.sweeper = new Sweeper(table);
    this.dampers = new Dampers(table.prefixes);
    this.local = new Importer(table, table.sources.create("local"), { import: "accept" }, this);
    this.aggregates = new Aggregates(table);
    const planner: Planner = new Planner(table, this.aggregates, this.local.source);
    this.dissemination = new Dissemination(table, planner, options.onWarning);
    this.peerView = new PeerView(table, planner);
    this.flows = new FlowTable(table, this.local.source, options.onWarning);
  }

  /** Takes other RPKI records, and has the routes judged again that `changed` touches, or all. */
  revalidate(validator: Validator | undefined, changed: Validator | undefined): void {
    const { table, dissemination } = this;
    const hadAspas = Boolean(table.validation.validator?.size.aspas);
    table.validation.validator = validator;
    // The first ASPA record starts the checks that need no record, and the last one ends them.
    const known: Validator | undefined =
      hadAspas === Boolean(validator?.size.aspas) ? changed : undefined;
    const judges: Importer[] = [...this.importers.values()].filter(
      ({ admission }: Importer): boolean => admission.filter.usesValidation,
    );
    if (judges.length === 0 && !dissemination.usesValidation) return;
    if (known?.size.roas === 0 && known.size.aspas === 0) return;
    this.sweeper.visit((prefix: PrefixId): void => {
      if (known && !isTouchedBy(table, prefix, known)) return;
      for (const importer of judges) importer.review(prefix);
      dissemination.revalidated(prefix);
    });
  }
}
