// Origin validation on import, with the records from a cache over RTR (RFC 8210).

import { OctetWriter } from "@polybgp/core";
import { SENTINEL } from "../rig/addresses.js";
import type { GeneratedTable } from "../tables/generated.js";
import { Random } from "../tables/random.js";
import type { Attributes, Judge } from "../tables/table.js";
import { addressAt } from "./filters.js";
import { serve } from "./server.js";
import type { Companion, Role, Setup } from "./setup.js";

const PORT: number = 8282;
/** Scattered prefixes overlap by chance, so records for shorter ones would make much invalid. */
const SHORTEST: number = 22;
const [RESET_QUERY, CACHE_RESPONSE, IPV4_PREFIX, END_OF_DATA]: number[] = [2, 3, 4, 7];

const keyOf = (address: number, length: number): number =>
  (address >>> (32 - length)) * 64 + length;

/** The origin of each record by its prefix, and the records as PDUs. One in a hundred is wrong. */
function recordsOf(table: GeneratedTable, count: number): [Map<number, number>, Uint8Array] {
  const random: Random = new Random(11);
  const origins: Map<number, number> = new Map();
  const out: OctetWriter = new OctetWriter();
  for (const [attributes, nlri] of table.offers(0)) {
    for (let at = 0; at < nlri.length && origins.size < count; at += 1 + Math.ceil(nlri[at] / 8)) {
      const length: number = nlri[at];
      if (length < SHORTEST) continue;
      const as: number = (attributes.asPath.at(-1) ?? 0) + Number(random.next() < 0.01);
      origins.set(keyOf(addressAt(nlri, at), length), as);
      out.uint8(1).uint8(IPV4_PREFIX).uint16(0).uint32(20);
      out.uint8(1).uint8(length).uint8(length).uint8(0).uint32(addressAt(nlri, at)).uint32(as);
    }
  }
  if (origins.size < count) throw new Error(`the table has too few prefixes for ${count} records`);
  return [origins, out.take()];
}

/** The answer to a query, in the version that it was asked in. */
function answer(query: Uint8Array, records: Uint8Array): Uint8Array {
  const [version, type] = query;
  const out: OctetWriter = new OctetWriter();
  out.uint8(version).uint8(CACHE_RESPONSE).uint16(1).uint32(8);
  if (type === RESET_QUERY) {
    out.octets(records.map((octet: number, at: number): number => (at % 20 ? octet : version)));
  }
  out.uint8(version).uint8(END_OF_DATA).uint16(1).uint32(24);
  return out.uint32(1).uint32(3600).uint32(600).uint32(7200).take();
}

/** Rejects the invalid routes of `table`, by `count` records. */
export function originValidation(table: GeneratedTable, count: number): Setup {
  const [origins, records] = recordsOf(table, count);
  const isInvalid = (nlri: Uint8Array, at: number, origin: number | undefined): boolean => {
    const originFor = (length: number): number | undefined =>
      origins.get(keyOf(addressAt(nlri, at), length));
    if (originFor(nlri[at]) === origin) return false;
    for (let length: number = SHORTEST; length <= nlri[at]; length++) {
      if (originFor(length) !== undefined) return true;
    }
    return false;
  };
  return {
    polybgp: {
      top: (): object => ({ rpki: { caches: [`${SENTINEL.ipv4}:${PORT}`] } }),
      peer: (role: Role): object | undefined =>
        role === "feeder"
          ? { import: [{ match: { rpki: "invalid" }, action: "reject" }, "accept"] }
          : undefined,
    },
    bird: {
      top: (): string => `
        roa4 table records;
        protocol rpki { roa4 { table records; }; remote ${SENTINEL.ipv4} port ${PORT}; }`,
      import: (): string => "where roa_check(records, net, bgp_path.last) != ROA_INVALID",
    },
    model: {
      judge:
        ({ asPath }: Attributes): Judge =>
        (nlri: Uint8Array, at: number): number | undefined =>
          isInvalid(nlri, at, asPath.at(-1)) ? undefined : 0,
    },
    companion: (): Promise<Companion> =>
      serve(PORT, (query: Uint8Array): Uint8Array => answer(query, records)),
  };
}
