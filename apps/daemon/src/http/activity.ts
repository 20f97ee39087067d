import type { PeerStatus, Speaker } from "@polybgp/speaker";

const INTERVAL = 5;
/** A quarter of an hour. */
const MAX_SAMPLES = 180;

/** One interval. */
export interface Sample {
  /** Its end, in ISO 8601. */
  readonly time: string;
  /** The UPDATE messages within it, over all peers. */
  readonly received: number;
  readonly sent: number;
  /** At its end. */
  readonly prefixes: number;
  readonly paths: number;
  readonly established: number;
}

/** Counts UPDATEs over the last minutes, so that the page has a plot as soon as it opens. */
export class Activity {
  private readonly speaker: Speaker;
  private readonly samples: Sample[] = [];
  private counts: Map<string, PeerStatus["messages"]>;

  constructor(speaker: Speaker) {
    this.speaker = speaker;
    this.counts = this.countsOf(speaker.peers());
    setInterval((): void => this.sample(), INTERVAL * 1000).unref();
  }

  /** The seconds between samples, and the samples, oldest first. */
  toJSON(): { interval: number; samples: readonly Sample[] } {
    return { interval: INTERVAL, samples: this.samples };
  }

  private countsOf(peers: readonly PeerStatus[]): Map<string, PeerStatus["messages"]> {
    return new Map(
      peers.map(({ address, port, messages }: PeerStatus): [string, PeerStatus["messages"]] => [
        `${address} ${port}`,
        structuredClone(messages),
      ]),
    );
  }

  private sample(): void {
    const peers: PeerStatus[] = this.speaker.peers();
    const before: Map<string, PeerStatus["messages"]> = this.counts;
    this.counts = this.countsOf(peers);
    const updates = (direction: "received" | "sent"): number => {
      let total = 0;
      for (const [key, messages] of this.counts) {
        const now: number = messages[direction].update ?? 0;
        const earlier: number = before.get(key)?.[direction].update ?? 0;
        // A peer that was made anew counts from 0 again.
        total += now >= earlier ? now - earlier : now;
      }
      return total;
    };
    const { prefixes, paths } = this.speaker.size;
    this.samples.push({
      time: new Date().toISOString(),
      received: updates("received"),
      sent: updates("sent"),
      prefixes,
      paths,
      established: peers.filter(({ state }: PeerStatus): boolean => state === "established").length,
    });
    if (this.samples.length > MAX_SAMPLES) this.samples.shift();
  }
}
