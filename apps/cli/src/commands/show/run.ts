import type { PeerReport } from "@polybgp/daemon/queries";
import { ask } from "../../control/client.js";
import { printResult } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";
import { flowLines } from "../../views/flows.js";
import { peerDetails, peerTable } from "../../views/peers.js";
import { bfdLines, bmpLines, checkLines, rpkiLines } from "../../views/services.js";

const VIEWS = {
  flows: flowLines,
  rpki: rpkiLines,
  bmp: bmpLines,
  bfd: bfdLines,
  checks: checkLines,
};

/** A `show` that takes no argument. The daemon has a command of the same name. */
export type Listing = keyof typeof VIEWS;

/** Prints the table of peers, or one peer in full. */
export async function showPeers(peer: string | undefined, options: ClientOptions): Promise<void> {
  const peers: PeerReport[] = await ask(options, "peers", { peer });
  return printResult(options, peers, (): string[] =>
    peer === undefined ? peerTable(peers) : peerDetails(peers[0]),
  );
}

/** Prints what the daemon answers, in the listing's view. */
export async function showListing(listing: Listing, options: ClientOptions): Promise<void> {
  return printResult<never>(options, await ask<never>(options, listing), VIEWS[listing]);
}
