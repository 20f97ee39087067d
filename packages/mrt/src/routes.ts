import { type Family, OctetWriter } from "@polybgp/core";
import { nlriSize, uint32At } from "@polybgp/core/toolkit";
import { nextHopFor, writeCanonical } from "./canonical.js";
import type { Parsed, ParsedMessage, Path } from "./parse/parsed.js";
import { parseFile } from "./parse/parser.js";
import { PATH_ID_LENGTH } from "./parse/prefixes.js";
import type { MrtChange, MrtInput, ReadOptions } from "./types.js";

const SLAB_SIZE: number = 64 * 1024;

/** Writes attribute sets side by side, since an array of its own for each would cost far more. */
class Slabs {
  private slab: OctetWriter = new OctetWriter(SLAB_SIZE);

  canonical(family: Family, { attributes, nextHop }: Path): Uint8Array {
    if (this.slab.length > SLAB_SIZE - 1024) this.slab = new OctetWriter(SLAB_SIZE);
    return writeCanonical(this.slab, attributes, nextHopFor(family, nextHop));
  }
}

function addUpdate({ header, peer, parts }: ParsedMessage, slabs: Slabs, out: MrtChange[]): void {
  const { time } = header;
  for (const { family, multicast, nlri, addPath, path } of parts) {
    if (multicast) continue;
    const attributes: Uint8Array | undefined = path && slabs.canonical(family, path);
    if (!addPath) out.push({ family, prefixes: nlri, attributes, peer, time, pathId: undefined });
    for (let at = 0; addPath && at < nlri.length; ) {
      const pathId: number = uint32At(nlri, at);
      const start: number = at + PATH_ID_LENGTH;
      at = start + nlriSize(nlri[start]);
      out.push({ family, prefixes: nlri.subarray(start, at), attributes, peer, time, pathId });
    }
  }
}

/**
 * The unicast routes that a file's peers announced and withdrew, in order and in batches. Throws an
 * `MrtError` after the last whole record.
 */
export function readRoutes(
  input: MrtInput,
  options: ReadOptions = {},
): AsyncGenerator<MrtChange[]> {
  const slabs: Slabs = new Slabs();
  return parseFile(input, options, (record: Parsed, out: MrtChange[]): void => {
    if (record.kind === "message" && !record.format.sent) addUpdate(record, slabs, out);
    if (record.kind !== "rib" || record.multicast) return;
    const { family, prefix: prefixes } = record;
    for (const entry of record.entries) {
      const { peer, originated: time, pathId } = entry;
      out.push({
        family,
        prefixes,
        attributes: slabs.canonical(family, entry),
        peer,
        time,
        pathId,
      });
    }
  });
}
