import { classfulNetworks, classfulRefusal } from "@polybgp/core/toolkit";
import { NONE, type PrefixId } from "../store/ids.js";
import { PrefixKey } from "../store/prefix-key.js";
import type { RouteTable } from "../table/route-table.js";

const DEFAULT_LIMIT: number = 256;

/** Decides which supernets may go to a classful peer as their networks. */
export class Splitter {
  private readonly table: RouteTable;
  private readonly ranges: readonly PrefixKey[];
  private readonly limit: number;
  private readonly scratch: PrefixKey = new PrefixKey();

  constructor(table: RouteTable, ranges: readonly string[], limit: number = DEFAULT_LIMIT) {
    this.table = table;
    this.ranges = ranges.map(PrefixKey.parse);
    this.limit = limit;
  }

  /** Whether a prefix is a network that a supernet could supply. */
  maySupply(key: PrefixKey): boolean {
    const { family, address, length } = key;
    return this.covers(key) && !classfulRefusal(family, address, length) && address >>> 24 !== 127;
  }

  /** The networks of a supernet, if it may be split. */
  networksOf(key: PrefixKey): number[] | undefined {
    const { family, address, length } = key;
    if (classfulRefusal(family, address, length) !== "supernet" || !this.covers(key)) {
      return undefined;
    }
    const networks: number[] | undefined = classfulNetworks(address, length, this.limit);
    return networks?.length ? networks : undefined;
  }

  /**
   * The longest route in use that covers a network, or `NONE`. Packets follow that route, so no
   * shorter one may stand in if it cannot be sent.
   */
  supplierOf(key: PrefixKey): PrefixId {
    if (!this.maySupply(key)) return NONE;
    const { address, length } = key;
    for (let shorter: number = length - 1; shorter > 0; shorter--) {
      const prefix: PrefixId = this.table.prefixes.find(this.scratch.setIpv4(address, shorter));
      if (prefix !== NONE && this.table.best(prefix) !== NONE) return prefix;
    }
    return NONE;
  }

  private covers(key: PrefixKey): boolean {
    for (const range of this.ranges) if (range.covers(key)) return true;
    return false;
  }
}
