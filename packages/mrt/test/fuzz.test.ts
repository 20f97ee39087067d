import { gzipSync } from "node:zlib";
import { decodeAttributes, decodePrefixes } from "@polybgp/core";
import { checkChange, MrtError, readRecords, readRoutes } from "@polybgp/mrt";
import fc from "fast-check";
import { expect, test } from "vitest";
import { octets } from "../../../test/support/octets.js";
import { BZIP2_STATE, collect, linesOf, PEER_INDEX, SAMPLE_FILE, SAMPLES } from "./support.js";

const numRuns = Number(process.env.POLYBGP_FUZZ_RUNS ?? 2000);
const timeout = 60_000 + numRuns * 20;

const octet = fc.oneof(fc.nat(255), fc.nat(33), fc.constantFrom(0, 0x80, 0xff));
const edits = fc.array(
  fc.record({
    kind: fc.constantFrom("set", "set", "set", "insert", "remove"),
    at: fc.noBias(fc.nat()),
    octet,
  }),
  { minLength: 1, maxLength: 5 },
);

function mutate(original, list) {
  const data = [...original];
  for (const { kind, at, octet } of list) {
    data.splice(at % data.length, kind === "insert" ? 0 : 1, ...(kind === "remove" ? [] : [octet]));
  }
  return Uint8Array.from(data);
}

function typedOnly(error) {
  if (error !== undefined && !(error instanceof MrtError)) throw error;
}

async function readEveryWay(file) {
  const options = { onMalformed: typedOnly };
  const { lines, error } = await linesOf(file, options);
  typedOnly(error);
  for (const line of lines) expect(line).toMatch(/^[\w.|]+\|(STATE|A|B|W)\|[\w |.:,/{}()[\]-]+$/);
  await collect(readRecords(file, options)).then(JSON.stringify, typedOnly);
  try {
    for await (const changes of readRoutes(file, options)) {
      for (const change of changes) {
        checkChange(change);
        const routes = [
          decodePrefixes(change.family, change.prefixes),
          change.attributes && decodeAttributes(change.attributes).asPath,
        ];
        expect(String(routes)).not.toMatch(/undefined|NaN/);
      }
    }
  } catch (thrown) {
    typedOnly(thrown);
  }
}

test("a changed record gives sound routes or a typed error", { timeout }, async () => {
  const records = Object.values(SAMPLES).map((sample) => octets(sample));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...records), edits, (original, list) => {
      const changed = Buffer.from(mutate(original, list));
      // With its Length mended, the change reaches the parser.
      changed.writeUInt32BE(changed.length - 12, 8);
      return readEveryWay(Buffer.concat([octets(PEER_INDEX), changed]));
    }),
    { numRuns },
  );
});

test("so does a changed file, plain or compressed", { timeout }, async () => {
  const files = [SAMPLE_FILE, gzipSync(SAMPLE_FILE), BZIP2_STATE];
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...files), edits, (file, list) =>
      readEveryWay(mutate(file, list)),
    ),
    { numRuns: Math.ceil(numRuns / 5) },
  );
});
