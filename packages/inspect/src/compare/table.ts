import {
  OctetWriter,
  type Protocol,
  type UpdateWriter,
  ValueError,
  type WithheldReason,
} from "@polybgp/core";
import { FAMILIES, formatAddress, nlriSize, nlriWord, parseAddress } from "@polybgp/core/toolkit";
import { MrtError, type MrtInput, type ReadOptions, readRoutes } from "@polybgp/mrt";
import { framesOf } from "../decode/frames.js";
import { infoOf, protocolsNamed, type VersionInfo } from "../versions.js";
import { EXAMPLE_AS, linkFor, type PeerOptions } from "./rendition.js";
import { type RouteGroup, RouteTable } from "./route-table.js";

/** Which routes of a file to take. */
export interface TableOptions extends PeerOptions, ReadOptions {
  /** The address of one of the file's peers. Default: one route for each prefix, from any. */
  readonly peer?: string;
}

/** What one version makes of a table. */
export interface TableCost extends VersionInfo {
  readonly carried: number;
  readonly withheld: Readonly<Partial<Record<WithheldReason, number>>>;
  /** The UPDATEs that carry the routes, and their size in all. */
  readonly messages: number;
  readonly octets: number;
}

/** A table in each version. */
export interface TableComparison {
  readonly routes: number;
  readonly attributeSets: number;
  /** Why the file could not be read to its end. The figures are those of the records before. */
  readonly damage?: string;
  readonly versions: readonly TableCost[];
}

/** How many of a file's peers an error names. */
const NAMED_PEERS: number = 8;

/** Writes a table's UPDATEs in one version, keeping only the counts. */
class Tally {
  private readonly info: VersionInfo;
  private readonly writer: UpdateWriter;
  private readonly sendable: OctetWriter = new OctetWriter();
  private readonly out: OctetWriter = new OctetWriter();
  private readonly withheld: Partial<Record<WithheldReason, number>> = {};
  private carried = 0;
  private messages = 0;
  private octets = 0;

  constructor(protocol: Protocol, options: PeerOptions) {
    this.info = infoOf(protocol);
    this.writer = protocol.updateWriter(linkFor(protocol, EXAMPLE_AS, options));
  }

  get cost(): TableCost {
    const { info, carried, withheld, messages, octets } = this;
    return { ...info, carried, withheld, messages, octets };
  }

  add({ family, attributes, prefixes }: RouteGroup): void {
    const { writer, sendable, out } = this;
    const nlri: Uint8Array = prefixes.view();
    let count = 0;
    sendable.reset();
    for (let at = 0; at < nlri.length; at += nlriSize(nlri[at])) {
      if (this.withhold(writer.refuse(family, nlriWord(nlri, at, 0), nlri[at]), 1)) continue;
      sendable.octets(nlri, at, at + nlriSize(nlri[at]));
      count++;
    }
    if (count === 0) return;
    if (this.withhold(writer.announce(out.reset(), family, attributes, sendable.view()), count))
      return;
    this.carried += count;
    this.messages += [...framesOf(out.view())].length;
    this.octets += out.length;
  }

  private withhold(reason: WithheldReason | undefined, count: number): boolean {
    if (reason) this.withheld[reason] = (this.withheld[reason] ?? 0) + count;
    return reason !== undefined;
  }
}

function noSuchPeer(peer: string, peers: ReadonlySet<string>): ValueError {
  const named: string = [...peers].slice(0, NAMED_PEERS).join(", ") || "none";
  const more: string = peers.size > NAMED_PEERS ? ` and ${peers.size - NAMED_PEERS} more` : "";
  return new ValueError(`the file has no routes from ${peer}; its peers are ${named}${more}`);
}

/** What each version can carry of an MRT file's routes. Throws an `MrtError` or a `ValueError`. */
export async function compareTable(
  input: MrtInput,
  options: TableOptions = {},
): Promise<TableComparison> {
  const tallies: Tally[] = protocolsNamed(options.versions).map(
    (protocol: Protocol): Tally => new Tally(protocol, options),
  );
  const peer: string | undefined = options.peer && formatAddress(parseAddress(options.peer));
  const table: RouteTable = new RouteTable();
  const peers: Set<string> = new Set();
  let damage: string | undefined;
  try {
    for await (const changes of readRoutes(input, options)) {
      for (const change of changes) {
        peers.add(change.peer.address);
        if (!peer || change.peer.address === peer) table.apply(change);
      }
    }
  } catch (error: unknown) {
    if (!(error instanceof MrtError) || table.size === 0) throw error;
    damage = error.message;
  }
  if (peer && !peers.has(peer)) throw noSuchPeer(peer, peers);
  let attributeSets = 0;
  for (const family of FAMILIES) {
    for (const group of table.groups(family)) {
      attributeSets++;
      for (const tally of tallies) tally.add(group);
    }
  }
  const versions: TableCost[] = tallies.map(({ cost }: Tally): TableCost => cost);
  return { routes: table.size, attributeSets, damage, versions };
}
