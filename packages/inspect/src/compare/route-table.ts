import { type Family, OctetWriter } from "@polybgp/core";
import { nlriSize } from "@polybgp/core/toolkit";
import type { MrtChange } from "@polybgp/mrt";

/** The prefixes of one family that have one attribute set, as NLRI. */
export interface RouteGroup {
  readonly family: Family;
  readonly attributes: Uint8Array;
  readonly prefixes: OctetWriter;
}

interface Held {
  readonly peer: string;
  readonly attributes: string;
}

/** Octets as a string, which a Map can compare. */
function keyOf(octets: Uint8Array): string {
  return Reflect.apply(String.fromCharCode, undefined, octets);
}

function octetsOf(key: string): Uint8Array {
  return new Uint8Array(key.length).map((_: number, at: number): number => key.charCodeAt(at));
}

/** One route for each prefix: the latest from the first peer that announced it. */
export class RouteTable {
  private readonly routes: Record<Family, Map<string, Held>> = { ipv4: new Map(), ipv6: new Map() };
  private readonly attributeSets: Map<string, string> = new Map();

  get size(): number {
    return this.routes.ipv4.size + this.routes.ipv6.size;
  }

  apply({ family, prefixes, attributes, peer }: MrtChange): void {
    const routes: Map<string, Held> = this.routes[family];
    let held: Held | undefined;
    for (let at = 0; at < prefixes.length; at += nlriSize(prefixes[at])) {
      const prefix: string = keyOf(prefixes.subarray(at, at + nlriSize(prefixes[at])));
      if ((routes.get(prefix)?.peer ?? peer.address) !== peer.address) continue;
      held ??= attributes && { peer: peer.address, attributes: this.intern(attributes) };
      if (held) routes.set(prefix, held);
      else routes.delete(prefix);
    }
  }

  /** The routes, grouped as UPDATEs would group them. */
  *groups(family: Family): Generator<RouteGroup> {
    const groups: Map<string, OctetWriter> = new Map();
    for (const [prefix, { attributes }] of this.routes[family]) {
      const prefixes: OctetWriter = groups.get(attributes) ?? new OctetWriter(16);
      groups.set(attributes, prefixes.octets(octetsOf(prefix)));
    }
    for (const [attributes, prefixes] of groups) {
      yield { family, attributes: octetsOf(attributes), prefixes };
    }
  }

  private intern(attributes: Uint8Array): string {
    const key: string = keyOf(attributes);
    const known: string | undefined = this.attributeSets.get(key);
    if (known === undefined) this.attributeSets.set(key, key);
    return known ?? key;
  }
}
