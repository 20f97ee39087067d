// Every path of every flow, by the octets of its NLRI, and the choice among them.

import type { FlowFamily } from "@polybgp/core";
import { flowDestination, type Prefix, toHex } from "@polybgp/core/toolkit";
import { NONE, type PathId, type SetId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import { Decision } from "../table/decision.js";
import type { RouteTable } from "../table/route-table.js";
import type { Source } from "../table/sources.js";
import { type Destination, Destinations } from "./destinations.js";
import type { FlowIneligibleReason } from "./types.js";

/** One source's attributes for a flow. It holds a reference to each of its sets. */
export interface FlowPath {
  readonly source: Source;
  readonly received: SetId;
  /** After import policy; `NONE` if it was rejected. */
  readonly accepted: SetId;
  readonly rejection?: FlowIneligibleReason;
  readonly rule?: string;
  /** It counts only while the unicast routes bear it out. */
  readonly isValidated: boolean;
  stale: boolean;
}

/** The key of a flow. */
function flowKey(family: FlowFamily, rule: Uint8Array): string {
  return `${family} ${toHex(rule)}`;
}

/** One NLRI. */
export class Entry {
  readonly key: string;
  readonly family: FlowFamily;
  readonly rule: Uint8Array;
  readonly hasDestination: boolean;
  /** What policy takes for its prefix: its destination, or else every address. */
  readonly prefix: PrefixKey;
  readonly paths: Map<Source, FlowPath> = new Map();
  best: FlowPath | undefined;
  /** Set while one of its paths needs validation. */
  validation: { readonly destination: Destination; readonly listener: () => void } | undefined;

  constructor(family: FlowFamily, rule: Uint8Array) {
    const destination: Prefix | undefined = flowDestination(family, rule);
    this.key = flowKey(family, rule);
    this.family = family;
    this.rule = rule.slice();
    this.hasDestination = destination !== undefined;
    const nlri: Uint8Array = Uint8Array.of(
      destination?.length ?? 0,
      ...(destination?.address ?? []),
    );
    this.prefix = new PrefixKey().read(family === "flow4" ? "ipv4" : "ipv6", nlri, 0);
  }
}

/** The flows that have any path. */
export class Entries {
  readonly byKey: Map<string, Entry> = new Map();
  readonly destinations: Destinations;
  private readonly table: RouteTable;
  private readonly onChange: (entry: Entry) => void;

  /** `onChange` hears of each flow whose best path changed. */
  constructor(table: RouteTable, onChange: (entry: Entry) => void) {
    this.table = table;
    this.destinations = new Destinations(table);
    this.onChange = onChange;
  }

  /** The entry of a flow. A new one is kept only once it is given a path. */
  of(family: FlowFamily, rule: Uint8Array): Entry {
    return this.byKey.get(flowKey(family, rule)) ?? new Entry(family, rule);
  }

  /** Replaces a source's path, or with none removes it. The references of the new one pass to us. */
  put(entry: Entry, source: Source, path: FlowPath | undefined): void {
    const old: FlowPath | undefined = entry.paths.get(source);
    if (path) entry.paths.set(source, path);
    else entry.paths.delete(source);
    if (entry.paths.size > 0) this.byKey.set(entry.key, entry);
    else this.byKey.delete(entry.key);
    this.watchDestination(entry);
    this.decide(entry);
    if (!old) return;
    this.table.sets.release(old.received);
    if (old.accepted !== NONE) this.table.sets.release(old.accepted);
  }

  ineligibility({ validation }: Entry, path: FlowPath): FlowIneligibleReason | undefined {
    if (path.rejection || !path.isValidated || !validation) return path.rejection;
    return this.destinations.objectionTo(validation.destination, path.received, path.source);
  }

  private watchDestination(entry: Entry): void {
    const { validation } = entry;
    const isNeeded: boolean = [...entry.paths.values()].some(
      ({ isValidated, rejection }: FlowPath): boolean => isValidated && !rejection,
    );
    if (isNeeded && !validation) {
      const listener = (): void => this.decide(entry);
      entry.validation = { destination: this.destinations.join(entry.prefix, listener), listener };
    } else if (!isNeeded && validation) {
      this.destinations.leave(validation.destination, validation.listener);
      entry.validation = undefined;
    }
  }

  private decide(entry: Entry): void {
    const before: FlowPath | undefined = entry.best;
    const after: FlowPath | undefined = this.select(
      [...entry.paths.values()].filter(
        (path: FlowPath): boolean => !this.ineligibility(entry, path),
      ),
    );
    entry.best = after;
    if (before?.accepted !== after?.accepted || before?.source !== after?.source)
      this.onChange(entry);
  }

  /** By the steps that choose among unicast routes. A path's id is its place in the list. */
  private select(paths: readonly FlowPath[]): FlowPath | undefined {
    if (paths.length < 2) return paths[0];
    const { sets, decision } = this.table;
    const view: ConstructorParameters<typeof Decision>[0] = {
      accepted: (id: PathId): SetId => paths[id].accepted,
      source: (id: PathId): Source => paths[id].source,
      identifier: (): number => 0,
    };
    return paths[new Decision(view, sets, decision.tieBreak).select([...paths.keys()] as PathId[])];
  }
}
