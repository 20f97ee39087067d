import type { Prefix } from "@polybgp/core/toolkit";

type Key = number | string;

function shardOf({ family, address, length }: Prefix): number {
  return (length << 8) | (family === "ipv4" ? address[0] : address[3] ^ address[5] ^ address[7]);
}

function keyOf({ family, address }: Prefix): Key {
  if (family === "ipv4") return (address[1] << 16) | (address[2] << 8) | address[3];
  return String.fromCharCode(...address);
}

function prefixAt(shard: number, key: Key): Prefix {
  const length: number = shard >> 8;
  if (typeof key === "number") {
    return { family: "ipv4", address: Uint8Array.of(shard, key >> 16, key >> 8, key), length };
  }
  const address: Uint8Array = new Uint8Array(16);
  for (let at = 0; at < 16; at++) address[at] = key.charCodeAt(at);
  return { family: "ipv6", address, length };
}

/**
 * A map from prefixes, in shards, so that none takes long to grow. An IPv4 key is a small integer,
 * and costs no object. As a `Map` may, it may change while it is walked.
 */
export class PrefixMap<T> {
  private readonly shards: Map<number, Map<Key, T>> = new Map();

  get isEmpty(): boolean {
    return this.shards.size === 0;
  }

  get(prefix: Prefix): T | undefined {
    return this.shards.get(shardOf(prefix))?.get(keyOf(prefix));
  }

  set(prefix: Prefix, value: T): void {
    const shard: number = shardOf(prefix);
    const entries: Map<Key, T> = this.shards.get(shard) ?? new Map();
    this.shards.set(shard, entries.set(keyOf(prefix), value));
  }

  delete(prefix: Prefix): void {
    const shard: number = shardOf(prefix);
    const entries: Map<Key, T> | undefined = this.shards.get(shard);
    entries?.delete(keyOf(prefix));
    if (entries?.size === 0) this.shards.delete(shard);
  }

  *entries(): Generator<[Prefix, T], undefined> {
    for (const [shard, entries] of this.shards) {
      for (const [key, value] of entries) yield [prefixAt(shard, key), value];
    }
  }
}
