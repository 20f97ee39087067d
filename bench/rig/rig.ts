import { setTimeout as sleep } from "node:timers/promises";
import type { Setup } from "../setups/setup.js";
import type { Table } from "../tables/table.js";
import { feeder, type Identity, listener, SENTINEL } from "./addresses.js";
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
  readonly setup?: Setup;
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
  /** The feeders are a route server's clients, and do the listening too. */
  private readonly areClients: boolean;

  constructor(scenario: Scenario) {
    const { family } = scenario.table;
    this.scenario = scenario;
    this.sentinel = new Peer({ identity: SENTINEL, version: 4, family, holdTime: 3 });
    this.areClients = scenario.setup?.model?.transparent ?? false;
    this.listeners = (this.areClients ? [] : scenario.listeners).map(
      (version: number, index: number): Peer => this.peer(listener(index), version, index),
    );
  }

  /** Brings the listeners and the sentinel up. */
  async listen(): Promise<void> {
    await this.sentinel.establish();
    await establishAll(this.listeners);
  }

  /** Feeds a table, and gives the seconds until every listener holds every best path. */
  async load(table: Table = this.scenario.table): Promise<number> {
    const { feeders, listeners, setup } = this.scenario;
    this.ledgers = listeners.map(
      (version: number, index: number): Ledger =>
        new Ledger(table.index, table.expect(feeders, version, index, setup?.model), version),
    );
    this.feeders = Array.from(
      { length: feeders },
      (_: unknown, index: number): Peer =>
        this.peer(feeder(index), 4, this.areClients ? index : -1),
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
      (ledger: Ledger): boolean => this.areClients || ledger.isEmpty,
    );
  }

  close(): void {
    for (const peer of [...this.feeders, ...this.listeners, this.sentinel]) peer.close();
  }

  /** A peer that notes what it is sent in a ledger, if there is one at that index. */
  private peer(identity: Identity, version: number, ledger: number): Peer {
    const onUpdate = (octets: Uint8Array, start: number, end: number): void =>
      this.ledgers[ledger]?.read(octets, start, end);
    const { family } = this.scenario.table;
    return new Peer({ identity, version, family, holdTime: 240, onUpdate });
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
export function prepare({ table, feeders, listeners, setup }: Scenario): void {
  for (let index = 0; index < feeders; index++) table.feed(index);
  for (const [index, version] of listeners.entries()) {
    table.expect(feeders, version, index, setup?.model);
  }
}
