// The import filter of an edge router, and an export filter for each listener.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { decodePrefixes, type Family } from "@polybgp/core";
import { DAEMON, feeder, listener } from "../rig/addresses.js";
import { Random } from "../tables/random.js";
import { type Attributes, communityValue, type Judge } from "../tables/table.js";
import type { Role, Setup } from "./setup.js";

/** What differs between the families. */
interface Ranges {
  readonly bogons: readonly string[];
  readonly shortest: number;
  readonly longest: number;
  /** The length of each item of the list, which covers all down to `longest`. */
  readonly listed: number;
}

const RANGES: Readonly<Record<Family, Ranges>> = {
  ipv4: {
    bogons: ["10.0.0.0/8", "100.64.0.0/10", "169.254.0.0/16", "172.16.0.0/12", "192.168.0.0/16"],
    shortest: 8,
    longest: 24,
    listed: 20,
  },
  ipv6: {
    bogons: ["100::/64", "2001:db8::/32", "2002::/16", "3ffe::/16", "fc00::/7"],
    shortest: 16,
    longest: 48,
    listed: 28,
  },
};
/** The same IPv4 bogons for the model, as an address and a length. No generated IPv6 prefix is one. */
const BOGONS: readonly (readonly [number, number])[] = [
  [0x0a000000, 8],
  [0x64400000, 10],
  [0xa9fe0000, 16],
  [0xac100000, 12],
  [0xc0a80000, 16],
];
const LIST_SIZE: number = 20_000;
/** Of these, the generated paths hold only AS 112. */
const RESERVED: string = "_(0|112|23456|6553[5-9]|655[45][0-9]|42[0-9]{8})_";
const RESERVED_FOR_BIRD: string = "[0, 112, 23456, 65535..65559, 4200000000..4294967295]";
const REJECTED: readonly string[] = ["65535:666", `${feeder(0).as}:666`];
const LISTED: string = `${DAEMON.as}:1`;
const ACCEPTED: string = `${DAEMON.as}:2`;

/** A community as BIRD writes it. */
export const pair = (community: string): string => `(${community.replace(":", ",")})`;

/** The first 32 bits of the NLRI at an offset. */
export function addressAt(nlri: Uint8Array, at: number): number {
  let address = 0;
  for (let octet = 0; octet < 4 && octet * 8 < nlri[at]; octet++) {
    address |= nlri[at + 1 + octet] << (24 - octet * 8);
  }
  return address >>> 0;
}

/** The leading bits of each item of the list. */
function scatteredList(family: Family): Set<number> {
  const random: Random = new Random(7);
  const [low, high]: number[] = family === "ipv4" ? [0x01000, 0xdffff] : [0x2a00000, 0x2afffff];
  const list: Set<number> = new Set();
  while (list.size < LIST_SIZE) list.add(random.between(low, high));
  return list;
}

function prefixOf(family: Family, bits: number, length: number): string {
  const address: number = bits << (32 - length);
  const octets: number[] = [address >>> 24, address >>> 16, address >>> 8, address];
  const nlri: Uint8Array = Uint8Array.of(length, ...octets.slice(0, Math.ceil(length / 8)));
  return [...decodePrefixes(family, nlri)][0];
}

/** With `ownCommunity`, each listener is also sent no route that carries `0:ITS-AS`. */
export function filtered(family: Family, ownCommunity = false): Setup {
  const { bogons, shortest, longest, listed } = RANGES[family];
  const bits: number = family === "ipv4" ? 32 : 128;
  const all: string = family === "ipv4" ? "0.0.0.0/0" : "::/0";
  const list: Set<number> = scatteredList(family);
  const items: string[] = [...list].map((item: number): string => prefixOf(family, item, listed));
  const own = (index: number): string => `0:${listener(index).as}`;
  const [whenListed, always]: number[] = [LISTED, ACCEPTED].map(communityValue);

  const judgePrefix: Judge = (nlri: Uint8Array, at: number): number | undefined => {
    const address: number = addressAt(nlri, at);
    const isWithin = ([start, length]: readonly [number, number]): boolean =>
      nlri[at] >= length && (address ^ start) >>> (32 - length) === 0;
    if (family === "ipv4" && BOGONS.some(isWithin)) return undefined;
    return always + (nlri[at] >= listed && list.has(address >>> (32 - listed)) ? whenListed : 0);
  };

  return {
    polybgp: {
      top(folder: string): object {
        const file: string = join(folder, "listed.txt");
        writeFileSync(
          file,
          items.map((item: string): string => `${item} le ${longest}\n`).join(""),
        );
        const edge: object[] = [
          {
            match: { prefix: bogons.map((bogon: string): string => `${bogon} le ${bits}`) },
            action: "reject",
          },
          {
            match: { prefix: [`${all} le ${shortest - 1}`, `${all} ge ${longest + 1}`] },
            action: "reject",
          },
          { match: { "as-path": RESERVED }, action: "reject" },
          { match: { community: REJECTED }, action: "reject" },
          { match: { prefix: "$listed" }, set: { "add-communities": [LISTED] } },
          { set: { "add-communities": [ACCEPTED] }, action: "accept" },
        ];
        return { sets: { listed: { file } }, policies: { edge } };
      },
      peer(role: Role, index: number): object | undefined {
        if (role === "feeder") return { import: ["edge"] };
        if (role !== "listener" || !ownCommunity) return undefined;
        return { export: [{ match: { community: own(index) }, action: "reject" }, "accept"] };
      },
    },
    bird: {
      top: (): string => `
        define LISTED = [${items.map((item: string): string => `${item}{${listed},${longest}}`)}];
        filter edge {
          if net ~ [${bogons.map((bogon: string): string => `${bogon}+`)}] then reject;
          if net.len < ${shortest} || net.len > ${longest} then reject;
          if bgp_path ~ ${RESERVED_FOR_BIRD} then reject;
          if bgp_community ~ [${REJECTED.map(pair)}] then reject;
          if net ~ LISTED then bgp_community.add(${pair(LISTED)});
          bgp_community.add(${pair(ACCEPTED)});
          accept;
        }`,
      import: (): string => "filter edge",
      export: (index: number): string =>
        ownCommunity ? `where ${pair(own(index))} !~ bgp_community` : "all",
    },
    model: {
      judge: ({ asPath, communities }: Attributes): Judge | undefined =>
        asPath.includes(112) || communities.includes(REJECTED[1]) ? undefined : judgePrefix,
      hides: ownCommunity
        ? ({ communities }: Attributes, index: number): boolean => communities.includes(own(index))
        : undefined,
    },
  };
}
