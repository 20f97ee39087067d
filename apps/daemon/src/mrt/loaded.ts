import { type Family, OctetWriter, type RouteChange } from "@polybgp/core";
import { formatNlri, nlriSize, sameOctets } from "@polybgp/core/toolkit";
import type { PrefixPaths, Speaker } from "@polybgp/speaker";

type Path = PrefixPaths["paths"][number];

/** So many octets of prefixes are withdrawn without a pause. */
const BATCH_LENGTH: number = 16 * 1024;

/** What `mrt unload` came to, in prefixes. */
export interface Unloaded {
  readonly withdrawn: number;
  /** The daemon's other routes that a file had replaced or withdrawn. */
  readonly restored: number;
}

/** The speaker's own route for each prefix that has one. */
async function* ownRoutes(
  speaker: Speaker,
): AsyncGenerator<RouteChange & { attributes: Uint8Array }> {
  for await (const { family, prefix, paths } of speaker.paths("received")) {
    const own: Path | undefined = paths.find(({ source }: Path): boolean => source === "local");
    if (own) yield { family, prefixes: prefix, attributes: own.attributes };
  }
}

/**
 * The routes that files have given a speaker. They may be millions, so it is the speaker's other
 * routes that are noted: whatever else it has as its own came from a file.
 */
export class LoadedRoutes {
  private readonly speaker: Speaker;
  /** By prefix. One that was withdrawn while they were first being noted has no attributes. */
  private readonly others: Map<string, RouteChange> = new Map();
  private readonly noted: Promise<void>;
  private isNoted = false;
  /** The change that is being made here, which the tap sees too. */
  private current: RouteChange | undefined;

  constructor(speaker: Speaker) {
    this.speaker = speaker;
    speaker.tap({ originated: (change: RouteChange): void => this.follow(change) });
    this.noted = this.noteOthers();
  }

  async load(changes: readonly RouteChange[]): Promise<void> {
    await this.noted;
    this.originate(changes);
    await this.speaker.settled();
  }

  /** Leaves the speaker with the routes that it would have if no file had been loaded. */
  async unload(): Promise<Unloaded> {
    await this.noted;
    const intact: Set<string> = new Set();
    const batch: OctetWriter = new OctetWriter();
    let batched: Family = "ipv4";
    let withdrawn = 0;
    for await (const { family, prefixes, attributes } of ownRoutes(this.speaker)) {
      const prefix: string = formatNlri(family, prefixes, 0);
      const other: Uint8Array | undefined = this.others.get(prefix)?.attributes;
      if (other && sameOctets(other, attributes)) intact.add(prefix);
      if (other) continue;
      if (family !== batched || batch.length >= BATCH_LENGTH) this.withdraw(batched, batch);
      batched = family;
      batch.octets(prefixes);
      withdrawn++;
    }
    this.withdraw(batched, batch);
    const lost: RouteChange[] = [];
    // Among them is any that was announced just as its prefix was being withdrawn here.
    for (const [prefix, route] of this.others)
      if (route.attributes && !intact.has(prefix)) lost.push(route);
    await this.load(lost);
    return { withdrawn, restored: lost.length };
  }

  private withdraw(family: Family, batch: OctetWriter): void {
    this.originate([{ family, prefixes: batch.take(), attributes: undefined }]);
  }

  private originate(changes: readonly RouteChange[]): void {
    for (const change of changes) {
      this.current = change;
      this.speaker.originate(change);
    }
    this.current = undefined;
  }

  private follow(change: RouteChange): void {
    if (change === this.current) return;
    const { family, prefixes } = change;
    const attributes: Uint8Array | undefined = change.attributes?.slice();
    for (let at = 0; at < prefixes.length; at += nlriSize(prefixes[at])) {
      const prefix: string = formatNlri(family, prefixes, at);
      const nlri: Uint8Array = prefixes.slice(at, at + nlriSize(prefixes[at]));
      if (attributes || !this.isNoted)
        this.others.set(prefix, { family, prefixes: nlri, attributes });
      else this.others.delete(prefix);
    }
  }

  private async noteOthers(): Promise<void> {
    for await (const route of ownRoutes(this.speaker)) {
      const prefix: string = formatNlri(route.family, route.prefixes, 0);
      if (!this.others.has(prefix)) this.others.set(prefix, route);
    }
    this.isNoted = true;
  }
}
