import { type Family, OctetWriter } from "@polybgp/core";
import { nlriSize, nlriWord } from "@polybgp/core/toolkit";
import { Failure } from "@polybgp/daemon/failure";
import type { MrtChange } from "@polybgp/mrt";

// Below the most entries that a Map can hold, and ten times today's Internet.
const MAX_PREFIXES: number = 16_000_000;

/** Which peer, and which of its paths, supplies a prefix. */
type Supplier = string;
type Key = number | string;

function keyOf(family: Family, nlri: Uint8Array, offset: number): Key {
  const word = (index: number): number => nlriWord(nlri, offset, index);
  return family === "ipv4" ? word(0) : [word(0), word(1), word(2), word(3)].join();
}

/**
 * A file can hold many routes for a prefix, and the daemon one of its own. The first peer to
 * announce a prefix supplies it until that peer withdraws it.
 */
export class Suppliers {
  /** How many prefixes were announced, withdrawn, or passed over for another supplier's. */
  announced = 0;
  withdrawn = 0;
  ignored = 0;
  private size = 0;
  private readonly limit: number;
  // By prefix length, so that an IPv4 key is a small integer.
  private readonly byLength: Map<Key, Supplier>[] = [];
  private readonly kept: OctetWriter = new OctetWriter();

  constructor(limit: number = MAX_PREFIXES) {
    this.limit = limit;
  }

  /** The prefixes for which this change counts, valid until the next call. */
  select({ family, prefixes, attributes, peer, pathId }: MrtChange): Uint8Array {
    const supplier: Supplier = pathId === undefined ? peer.address : `${peer.address} ${pathId}`;
    this.kept.reset();
    for (let at = 0; at < prefixes.length; at += nlriSize(prefixes[at])) {
      this.byLength[prefixes[at]] ??= new Map();
      const suppliers: Map<Key, Supplier> = this.byLength[prefixes[at]];
      const key: Key = keyOf(family, prefixes, at);
      const present: Supplier | undefined = suppliers.get(key);
      if (present !== undefined && present !== supplier) {
        this.ignored++;
        continue;
      }
      if (attributes) {
        this.announced++;
        if (present === undefined) this.claim(suppliers, key, supplier);
      } else {
        this.withdrawn++;
        if (suppliers.delete(key)) this.size--;
      }
      this.kept.octets(prefixes, at, at + nlriSize(prefixes[at]));
    }
    return this.kept.view();
  }

  private claim(suppliers: Map<Key, Supplier>, key: Key, supplier: Supplier): void {
    if (++this.size > this.limit) {
      throw new Failure(`the file holds more than ${this.limit} prefixes, which is the limit`);
    }
    suppliers.set(key, supplier);
  }
}
