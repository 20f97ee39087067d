import { setTimeout as sleep } from "node:timers/promises";
import type { Rule } from "@polybgp/rib";
import type { Table } from "../tables/table.js";
import { feeder, listener, SENTINEL } from "./addresses.js";
import { Ledger } from "./ledger.js";
import { Peer } from "./peer.js";

const GIVE_UP_MS: number = 300_000;
/** BIRD's queue of connections to accept holds no more. */
const DIALS_AT_ONCE: number = 8;

/** One load to put on a daemon. */
export interface Scenario {
  readonly table: Table;
  readonly feeders: number;
  /** The version of each listener. */
  readonly listeners: readonly number[];
  /** An import policy that accepts every route and changes no path or community. */
  readonly policy?: readonly Rule[];
}

async function establishAll(peers: readonly Peer[]): Promise<void> {
  for (let at = 0; at < peers.length; at += DIALS_AT_ONCE) {
    const some: Peer[] = peers.slice(at, at + DIALS_AT_ONCE);
    await Promise.all(some.map((peer: Peer): Promise<void> => peer.establish()));
  }
}

/** The feeders, the listeners and the sentinel around one daemon. */
export class Rig {
  readonly sentinel: Peer;
  private readonly scenario: Scenario;
  private readonly listeners: Peer[];
  private feeders: Peer[] = [];
  private ledgers: Ledger[] = [];

  constructor(scenario: Scenario) {
    const { family } = scenario.table;
    this.scenario = scenario;
    this.sentinel = new Peer({ identity: SENTINEL, version: 4, family, holdTime: 3 });
    this.listeners = scenario.listeners.map(
      (version: number, index: number): Peer =>
        new Peer({
          identity: listener(index),
          version,
          family,
          holdTime: 240,
          onUpdate: (octets: Uint8Array, start: number, end: number): void =>
            this.ledgers[index]?.read(octets, start, end),
        }),
    );
  }

  /** Brings the listeners and the sentinel up. */
  async listen(): Promise<void> {
    await this.sentinel.establish();
    await establishAll(this.listeners);
  }

  /** Feeds a table, and gives the seconds until every listener holds every best path. */
  async load(table: Table = this.scenario.table): Promise<number> {
    const { feeders, listeners } = this.scenario;
    this.ledgers = listeners.map(
      (version: number): Ledger => new Ledger(table.index, table.expect(feeders, version), version),
    );
    this.feeders = Array.from(
      { length: feeders },
      (_: unknown, index: number): Peer =>
        new Peer({ identity: feeder(index), version: 4, family: table.family, holdTime: 240 }),
    );
    await establishAll(this.feeders);
    await sleep(500);
    return this.time(
      (): void => {
        for (const [index, peer] of this.feeders.entries()) peer.write(table.feed(index));
      },
      (ledger: Ledger): boolean => ledger.isComplete,
    );
  }

  /** Closes the feeders, and gives the seconds until no listener holds a route. */
  drop(): Promise<number> {
    return this.time(
      (): void => {
        for (const peer of this.feeders) peer.close();
      },
      (ledger: Ledger): boolean => ledger.isEmpty,
    );
  }

  close(): void {
    for (const peer of [...this.feeders, ...this.listeners, this.sentinel]) peer.close();
  }

  private async time(act: () => void, isDone: (ledger: Ledger) => boolean): Promise<number> {
    const start: number = performance.now();
    act();
    while (!this.ledgers.every(isDone)) {
      const failure: string | undefined = [...this.feeders, ...this.listeners].find(
        (peer: Peer): boolean => peer.failure !== undefined,
      )?.failure;
      if (failure) throw new Error(`a peer was lost: ${failure}`);
      if (performance.now() - start > GIVE_UP_MS) throw new Error(`stuck at ${this.ledgers[0]}`);
      await sleep(2);
    }
    return (performance.now() - start) / 1000;
  }
}

/** Builds all that a scenario sends and expects, so that none of it happens on the clock. */
export function prepare({ table, feeders, listeners }: Scenario): void {
  for (let index = 0; index < feeders; index++) table.feed(index);
  for (const version of listeners) table.expect(feeders, version);
}
