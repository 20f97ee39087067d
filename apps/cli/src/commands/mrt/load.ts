import { formatAddress, formatNlri, parseAddress } from "@polybgp/core/toolkit";
import { Failure } from "@polybgp/daemon/failure";
import { Batch, MAX_ATTRIBUTES } from "@polybgp/daemon/mrt/batch";
import { readRoutes } from "@polybgp/mrt";
import { ask } from "../../control/client.js";
import { printResult } from "../../output/print.js";
import type { ControlOptions, JsonOptions } from "../../registration.js";
import { counted } from "../../views/words.js";
import { Progress } from "./progress.js";
import { Source } from "./source.js";
import { Suppliers } from "./suppliers.js";

const MAX_NAMED_PEERS: number = 20;

/** The options of `mrt load`. */
export interface LoadOptions extends ControlOptions, JsonOptions {
  readonly peer?: string;
}

/** What `mrt load` came to, in prefixes. */
interface Loaded {
  readonly announced: number;
  readonly withdrawn: number;
  /** From another peer, or of another path, than the one that supplies the prefix. */
  readonly ignored: number;
}

function describe({ announced, withdrawn, ignored }: Loaded): string[] {
  const applied: string = `${counted(announced, "announcement")} and ${counted(withdrawn, "withdrawal")}`;
  const rest: string = `ignored ${counted(ignored, "other")}, for prefixes that already had a route from the file`;
  return [`loaded ${applied}`, ...(ignored > 0 ? [rest] : [])];
}

/** A file's changes as the items of a request. What precedes a fault is still sent. */
class Feed {
  readonly suppliers: Suppliers = new Suppliers();
  /** Some of the peers that were passed over. */
  readonly others: Set<string> = new Set();
  fault: unknown;

  async *items(source: Source, peer: string | undefined): AsyncGenerator<string> {
    const batch: Batch = new Batch();
    try {
      for await (const changes of readRoutes(source.chunks(), source.options)) {
        for (const change of changes) {
          const { family, attributes } = change;
          if (peer !== undefined && change.peer.address !== peer) {
            if (this.others.size <= MAX_NAMED_PEERS) this.others.add(change.peer.address);
          } else if (attributes && attributes.length > MAX_ATTRIBUTES) {
            const prefix: string = formatNlri(family, change.prefixes, 0);
            source.skip(`the attributes of ${prefix} take more than ${MAX_ATTRIBUTES} octets`);
          } else {
            const prefixes: Uint8Array = this.suppliers.select(change);
            if (prefixes.length > 0) batch.add(family, prefixes, attributes);
            if (batch.isFull) yield batch.take();
          }
        }
      }
    } catch (error: unknown) {
      this.fault = error;
    }
    yield batch.take();
  }
}

function noSuchPeer(name: string, peer: string, others: readonly string[]): Failure {
  const more: string = others.length > MAX_NAMED_PEERS ? " and more" : "";
  const list: string = others.slice(0, MAX_NAMED_PEERS).join(", ") + more;
  return new Failure(`${name} has no routes from ${peer}${list && `; it has those of ${list}`}`);
}

/** `mrt load`. */
export function load(file: string, options: LoadOptions): Promise<void> {
  const peer: string | undefined =
    options.peer === undefined ? undefined : formatAddress(parseAddress(options.peer));
  const progress: Progress = new Progress();
  const source: Source = new Source(file, progress);
  const feed: Feed = new Feed();
  return source.use(async (): Promise<void> => {
    await ask(options, "mrt-load", {}, feed.items(source, peer));
    progress.clear();
    const { announced, withdrawn, ignored } = feed.suppliers;
    if (announced + withdrawn === 0) {
      if (feed.fault) throw feed.fault;
      if (peer !== undefined) throw noSuchPeer(source.name, peer, [...feed.others]);
    }
    await printResult(options, { announced, withdrawn, ignored }, describe);
    if (feed.fault) throw feed.fault;
  });
}
