// An exchange's route server: a prefix set for each client, and the usual control communities.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { decodePrefixes } from "@polybgp/core";
import { DAEMON, feeder } from "../rig/addresses.js";
import type { GeneratedTable } from "../tables/generated.js";
import type { Attributes, Judge } from "../tables/table.js";
import { pair } from "./filters.js";
import type { Role, Setup } from "./setup.js";

const TO_NOBODY: string = `0:${DAEMON.as}`;
const notTo = (as: number | string): string => `0:${as}`;
const to = (as: number | string): string => `${DAEMON.as}:${as}`;

/** One prefix in a hundred is missing from its client's set. */
const isRegistered = (number: number): boolean => number % 100 !== 0;

/** Each client offers its own share of `table`. */
export function routeServer(table: GeneratedTable, clients: number): Setup {
  const sets: string[][] = Array.from(
    { length: clients },
    (_: unknown, index: number): string[] => {
      const [start, end]: number[] = table.shareOf(index);
      return [...decodePrefixes("ipv4", table.nlri(start, end))].filter(
        (_prefix: string, at: number): boolean => isRegistered(start + at),
      );
    },
  );
  const judge: Judge = (nlri: Uint8Array, at: number): number | undefined =>
    isRegistered(table.index.numberOf(nlri, at)) ? 0 : undefined;

  return {
    polybgp: {
      top(folder: string): object {
        const files: [string, object][] = sets.map(
          (prefixes: string[], index: number): [string, object] => {
            const file: string = join(folder, `client${index}.txt`);
            writeFileSync(file, `${prefixes.join("\n")}\n`);
            return [`client${index}`, { file }];
          },
        );
        const control: unknown[] = [
          { match: { community: notTo("$peer-as") }, action: "reject" },
          { match: { community: to("$peer-as") }, action: "accept" },
          { match: { community: TO_NOBODY }, action: "reject" },
          "accept",
        ];
        return { sets: Object.fromEntries(files), policies: { control } };
      },
      peer: (role: Role, index: number): object | undefined =>
        role === "client"
          ? {
              "route-server-client": true,
              import: [{ match: { prefix: `$client${index}` }, action: "accept" }],
              export: ["control"],
            }
          : undefined,
    },
    bird: {
      top: (): string => `
        ipv4 table clients sorted;
        function control(int peer) {
          if ${pair(notTo("peer"))} ~ bgp_community then return false;
          if ${pair(to("peer"))} ~ bgp_community then return true;
          return ${pair(TO_NOBODY)} !~ bgp_community;
        }`,
      import: (index: number): string => `where net ~ [${sets[index]}]`,
      export: (index: number): string => `where control(${feeder(index).as})`,
      protocol: "rs client;",
      // As with us, a client gets the next best path when its filter rejects the best.
      channel: "table clients; secondary;",
    },
    model: {
      transparent: true,
      judge: (): Judge => judge,
      hides({ communities }: Attributes, index: number): boolean {
        const { as } = feeder(index);
        if (communities.includes(notTo(as))) return true;
        return communities.includes(TO_NOBODY) && !communities.includes(to(as));
      },
    },
  };
}
