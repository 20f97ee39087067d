import { type Family, OctetWriter } from "@polybgp/core";
import { nlriSize, uint32At } from "@polybgp/core/toolkit";
import { nextHopFor, writeCanonical } from "./canonical.js";
import { OWN_ADDRESS } from "./codes.js";
import { tellIgnored } from "./parse/ignored.js";
import type { Parsed, ParsedMessage, ParsedRib, Path } from "./parse/parsed.js";
import { parseFile } from "./parse/parser.js";
import { PATH_ID_LENGTH } from "./parse/prefixes.js";
import type { MrtChange, MrtInput, ReadOptions, StateRecord, TimelineOptions } from "./types.js";

type Wants = TimelineOptions["wants"];
type Sink = { push(change: MrtChange): unknown };

const SLAB_SIZE: number = 64 * 1024;

/** Writes attribute sets side by side, since an array of its own for each would cost far more. */
class Slabs {
  private slab: OctetWriter = new OctetWriter(SLAB_SIZE);

  canonical(family: Family, { attributes, nextHop }: Path): Uint8Array {
    if (this.slab.length > SLAB_SIZE - 1024) this.slab = new OctetWriter(SLAB_SIZE);
    return writeCanonical(this.slab, attributes, nextHopFor(family, nextHop));
  }
}

function addUpdate(
  { header, peer, parts }: ParsedMessage,
  slabs: Slabs,
  out: Sink,
  wants?: Wants,
): void {
  const { time } = header;
  for (const { family, multicast, nlri, addPath, path } of parts) {
    if (multicast || (wants && !addPath && !wants(family, nlri))) continue;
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

function addTable({ family, prefix, entries }: ParsedRib, slabs: Slabs, out: Sink): void {
  for (const entry of entries) {
    const { peer, originated: time, pathId } = entry;
    const attributes: Uint8Array = slabs.canonical(family, entry);
    out.push({ family, prefixes: prefix, attributes, peer, time, pathId });
  }
}

/** Makes the function that adds the unicast routes of each record of one file to a list. */
function routeCollector({
  onIgnored,
  wants,
}: TimelineOptions): (record: Parsed, out: Sink) => void {
  const slabs: Slabs = new Slabs();
  return (record: Parsed, out: Sink): void => {
    tellIgnored(record, onIgnored);
    if (
      record.kind === "rib" &&
      !record.multicast &&
      (wants?.(record.family, record.prefix) ?? true)
    )
      addTable(record, slabs, out);
    if (record.kind !== "message") return;
    if (!record.format.sent || record.peer.address === OWN_ADDRESS)
      addUpdate(record, slabs, out, wants);
    else if (record.parts.length > 0) onIgnored?.("routes that the collector sent");
  };
}

/**
 * The unicast routes that a file's peers announced and withdrew, in order and in batches. Throws an
 * `MrtError` after the last whole record.
 */
export function readRoutes(
  input: MrtInput,
  options: ReadOptions = {},
): AsyncGenerator<MrtChange[]> {
  return parseFile(input, options, routeCollector(options));
}

/** What `readRoutes` gives, and among it each change of a connection's state. */
export function readTimeline(
  input: MrtInput,
  options: TimelineOptions = {},
): AsyncGenerator<(MrtChange | StateRecord)[]> {
  const collect: (record: Parsed, out: Sink) => void = routeCollector(options);
  return parseFile(input, options, (record: Parsed, out: (MrtChange | StateRecord)[]): void => {
    if (record.kind === "state") out.push(record);
    else collect(record, out);
  });
}
