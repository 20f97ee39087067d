// Finds the prefixes in an MRT file that more than one AS originates: anycast, a move, or a hijack.
// It takes a table or a file of updates, plain or compressed, as RouteViews and RIPE RIS publish them.
//
//   npm install @polybgp/core @polybgp/mrt
//   npx tsx mrt-scan.ts bview.20020722.2337.gz

import { createReadStream } from "node:fs";
import { type AsPath, decodeAttributes, decodePrefixes } from "@polybgp/core";
import { type MrtError, readRoutes } from "@polybgp/mrt";

const file: string | undefined = process.argv[2];
if (file === undefined) throw new Error("name an MRT file to scan");

const origins: Map<string, Set<number>> = new Map();
const onMalformed = (error: MrtError): void => console.error(`skipped: ${error.message}`);

for await (const changes of readRoutes(createReadStream(file), { onMalformed })) {
  for (const { family, prefixes, attributes } of changes) {
    if (!attributes) continue; // A withdrawal.
    const path: AsPath = decodeAttributes(attributes).asPath;
    const origin: AsPath[number] | undefined = path.at(-1);
    // A path that is empty, or that ends in an AS_SET, names no one origin.
    if (typeof origin !== "number") continue;
    for (const prefix of decodePrefixes(family, prefixes)) {
      origins.set(prefix, (origins.get(prefix) ?? new Set<number>()).add(origin));
    }
  }
}

let contested = 0;
for (const [prefix, ases] of origins) {
  if (ases.size === 1) continue;
  console.log(prefix, [...ases].join(" "));
  contested++;
}
console.log(`${contested} of ${origins.size} prefixes have more than one origin`);
