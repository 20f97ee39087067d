import type { LocalRoute } from "@polybgp/rib";
import type { ConfigurationChanges, PeerStatus, Speaker } from "@polybgp/speaker";
import { flowKey, readFlowFlags } from "../announcements/flows.js";
import type { Params } from "../control/protocol.js";
import { causeOf, codeOf, exitStatusOf, Failure, messageOf } from "../failure.js";
import { localRoute, readRouteFlags } from "../local-route.js";
import type { Log } from "../log.js";
import type { Part, PartReport } from "../parts/part.js";
import {
  DamagedState,
  type PeerMark,
  type RouteGroup,
  type SavedState,
  StateFile,
} from "./file.js";

/** Changes within this time share a write, unless a command is waiting for it. */
const GATHER_MS = 200;
/** Each write is of the whole file, so a long one waits longer: 2 s for 100,000 routes. */
const GATHER_MS_PER_ROUTE = 0.02;
const RETRY_MS = 5000;

/** Keeps what the operator did in the `state` folder, and does it again at the next start. */
export class StateKeeper implements Part {
  private readonly file: StateFile;
  private readonly log: Log;
  /** Set once the file has been read, before which it must not be written. */
  private speaker: Speaker | undefined;
  private peers: Map<string, PeerMark> = new Map();
  private readonly routes: Map<string, Params> = new Map();
  private readonly flows: Map<string, Params> = new Map();
  private dirty = false;
  private timer: NodeJS.Timeout | undefined;
  private writing: Promise<void> = Promise.resolve();
  private failure: string | undefined;
  private failures = 0;
  private damage: string | undefined;

  constructor(folder: string, log: Log) {
    this.file = new StateFile(folder);
    this.log = log;
  }

  async attach(speaker: Speaker): Promise<void> {
    try {
      await this.restore(speaker);
      this.speaker = speaker;
    } catch (error: unknown) {
      if (codeOf(error) === undefined) throw error;
      throw new Failure(`cannot use ${this.file.path}: ${causeOf(error)}`);
    }
    // So that a folder which cannot be written shows now, and not at the first command.
    this.changed();
    await this.saved();
  }

  /** Records what `peer down`, `up`, `drain` or `undrain` did. */
  setPeer({ name, address, port }: PeerStatus, change: Pick<PeerMark, "down" | "drained">): void {
    const mark: PeerMark = { ...this.peers.get(name), name, address, port, ...change };
    if (mark.down || mark.drained) this.peers.set(name, mark);
    else this.peers.delete(name);
    this.changed();
  }

  /** Records an announcement by its flags, or with none a withdrawal. */
  setRoute(prefix: string, flags: Params | undefined): void {
    this.set(this.routes, prefix, flags);
  }

  /** The same for a flow, by its `flowKey`. */
  setFlow(key: string, flags: Params | undefined): void {
    this.set(this.flows, key, flags);
  }

  /** Follows renamed and removed peers, and forgets routes that the file has taken over. */
  reloaded({ routes }: ConfigurationChanges): void {
    for (const prefix of [...routes.added, ...routes.changed]) this.setRoute(prefix, undefined);
    const marks: [PeerMark, PeerStatus][] = this.withPeers(
      [...this.peers.values()],
      this.speaker?.peers(),
    );
    this.peers = new Map();
    for (const [{ down, drained }, peer] of marks) {
      this.setPeer(peer, { down: down && !peer.enabled, drained: drained && peer.drained });
    }
    this.changed();
  }

  /** Waits until every change so far is on the disk, and gives a warning if that failed. */
  async saved(): Promise<string | undefined> {
    this.writing = this.writing.then((): Promise<void> => this.write());
    await this.writing;
    return this.failure;
  }

  report(): PartReport {
    const counts = { peers: this.peers.size, routes: this.routes.size, flows: this.flows.size };
    return {
      summary: `${this.file.path} keeps peers: ${counts.peers}, routes: ${counts.routes}, flows: ${counts.flows}`,
      problems: [this.damage, this.failure].filter((one?: string): one is string => !!one),
      counts: { ...counts, write_failures_total: this.failures },
    };
  }

  async close(): Promise<void> {
    await this.saved();
    clearTimeout(this.timer);
  }

  private set(entries: Map<string, Params>, key: string, flags: Params | undefined): void {
    if (flags) entries.set(key, flags);
    else if (!entries.delete(key)) return;
    this.changed();
  }

  private changed(wait: number = GATHER_MS + this.routes.size * GATHER_MS_PER_ROUTE): void {
    this.dirty = true;
    this.timer ??= setTimeout((): void => {
      this.timer = undefined;
      void this.saved();
    }, wait).unref();
  }

  private async write(): Promise<void> {
    if (!this.dirty || !this.speaker) return;
    this.dirty = false;
    try {
      await this.file.write(this.snapshot());
      this.failure = undefined;
    } catch (error: unknown) {
      const message = `cannot write ${this.file.path}: ${causeOf(error)}; changes are in force, but a restart would lose them`;
      if (message !== this.failure) this.log({ level: "error", event: "state-failed", message });
      this.failure = message;
      this.failures++;
      this.changed(RETRY_MS);
    }
  }

  private snapshot(): SavedState {
    // The routes of one command share their flags.
    const groups: Map<Params, RouteGroup & { prefixes: string[] }> = new Map();
    for (const [prefix, flags] of this.routes) {
      if (!groups.has(flags)) groups.set(flags, { flags, prefixes: [] });
      groups.get(flags)?.prefixes.push(prefix);
    }
    const [peers, routes, flows] = [this.peers.values(), groups.values(), this.flows.values()];
    return { peers: [...peers], routes: [...routes], flows: [...flows] };
  }

  /** Each mark with its peer: the only one at its address, or else the one of its name. */
  private withPeers(
    marks: readonly PeerMark[],
    peers: readonly PeerStatus[] = [],
  ): [PeerMark, PeerStatus][] {
    return marks.flatMap((mark: PeerMark): [PeerMark, PeerStatus][] => {
      const there: PeerStatus[] = peers.filter(
        ({ address, port }: PeerStatus): boolean => address === mark.address && port === mark.port,
      );
      const peer: PeerStatus | undefined =
        there.length === 1
          ? there[0]
          : peers.find(({ name }: PeerStatus): boolean => name === mark.name);
      if (peer) return [[mark, peer]];
      const message = "it is not a configured peer now, so its saved state is dropped";
      this.log({ level: "info", event: "state-dropped", peer: mark.name, message });
      return [];
    });
  }

  private async restore(speaker: Speaker): Promise<void> {
    let faults: string[];
    try {
      const saved: SavedState | undefined = await this.file.read();
      faults = saved ? this.apply(speaker, saved) : [];
    } catch (error: unknown) {
      if (!(error instanceof DamagedState)) throw error;
      faults = [`${error.message}, so nothing is restored`];
    }
    if (faults.length === 0) return;
    const aside: string = await this.file.setAside();
    this.damage = `${this.file.path} is damaged: ${faults[0]}; it is kept as ${aside}`;
    this.log({ level: "error", event: "state-damaged", message: this.damage });
  }

  private warnOfOverride(prefix: string): void {
    const message = `the saved announcement of ${prefix} replaces the configured route, and any check of it; "polybgp withdraw ${prefix}" and a reload end that`;
    this.log({ level: "warn", event: "state-override", message });
  }

  /** Does all that can be done again, and gives the faults of the rest. */
  private apply(speaker: Speaker, { peers, routes, flows }: SavedState): string[] {
    const faults: string[] = [];
    const attempt = (task: () => void): void => {
      try {
        task();
      } catch (error: unknown) {
        if (exitStatusOf(error) !== 2) throw error;
        faults.push(`${messageOf(error)}, so only its other entries are restored`);
      }
    };
    for (const [{ down, drained }, peer] of this.withPeers(peers, speaker.peers())) {
      if (down) speaker.disablePeer(peer.name);
      if (drained) speaker.drainPeer(peer.name);
      this.peers.set(peer.name, {
        name: peer.name,
        address: peer.address,
        port: peer.port,
        down,
        drained,
      });
    }
    for (const { flags, prefixes } of routes) {
      attempt((): void => {
        const route: LocalRoute = localRoute("", readRouteFlags(flags));
        for (const prefix of prefixes) {
          attempt((): void => {
            // Only a configured route has a warning about its withdrawal.
            if (speaker.withdrawWarnings(prefix).length > 0) this.warnOfOverride(prefix);
            speaker.announce({ ...route, prefix });
            this.routes.set(prefix, flags);
          });
        }
      });
    }
    for (const flags of flows) {
      attempt((): void => {
        speaker.announceFlow(readFlowFlags(flags));
        this.flows.set(flowKey(readFlowFlags(flags)), flags);
      });
    }
    return faults;
  }
}
