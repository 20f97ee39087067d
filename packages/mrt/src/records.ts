import { bgp4 } from "@polybgp/bgp4";
import { decodeAttributes, type Family, MessageError, OctetWriter } from "@polybgp/core";
import { beginMessage, endMessage, FAMILIES, formatNlri, toHex } from "@polybgp/core/toolkit";
import { nextHopFor, writeCanonical } from "./canonical.js";
import type { Parsed, ParsedEntry, ParsedMessage, ParsedRib, UpdatePart } from "./parse/parsed.js";
import { parseFile } from "./parse/parser.js";
import type {
  MessageRecord,
  MrtInput,
  MrtRecord,
  ReadOptions,
  RibEntry,
  RibRecord,
} from "./types.js";

const scratch: OctetWriter = new OctetWriter();

function ribRecord({ header, family, multicast, prefix, entries }: ParsedRib): RibRecord {
  const readable = ({ peer, originated, pathId, attributes, nextHop }: ParsedEntry): RibEntry => {
    const given: Uint8Array = nextHop.length > 0 ? nextHop : nextHopFor(family, nextHop);
    return {
      peer,
      originated,
      ...(pathId !== undefined && { pathId }),
      ...decodeAttributes(writeCanonical(scratch.reset(), attributes, given)),
    };
  };
  const text: string = formatNlri(family, prefix, 0);
  return { kind: "rib", ...header, prefix: text, multicast, entries: entries.map(readable) };
}

function messageRecord(parsed: ParsedMessage): MessageRecord {
  const { header, peer, local, format, code, body, parts } = parsed;
  beginMessage(scratch.reset(), code);
  endMessage(scratch.octets(body.rest()), 0);
  const addPath: Family[] = FAMILIES.filter((family: Family): boolean =>
    parts.some((part: UpdatePart): boolean => part.addPath && part.family === family),
  );
  const fourOctetAs: boolean = format.width === 4;
  const record: MessageRecord = { kind: "message", ...header, peer, local, sent: format.sent };
  const octets: Uint8Array = scratch.view();
  try {
    return {
      ...record,
      message: bgp4.decode(octets, { fourOctetAs, addPath, extendedMessages: true }),
    };
  } catch (error: unknown) {
    if (!(error instanceof MessageError)) throw error;
    return { ...record, error: error.message, data: toHex(octets) };
  }
}

function addRecord(parsed: Parsed, out: MrtRecord[]): void {
  if (parsed.kind === "rib") out.push(ribRecord(parsed));
  else if (parsed.kind === "message") out.push(messageRecord(parsed));
  else if (parsed.kind !== "other") out.push(parsed);
  else out.push({ kind: "other", ...parsed.header, data: toHex(parsed.body) });
}

/** Each record of a file, as plain data. Throws an `MrtError` after the last whole record. */
export async function* readRecords(
  input: MrtInput,
  options: ReadOptions = {},
): AsyncGenerator<MrtRecord> {
  for await (const batch of parseFile(input, options, addRecord)) yield* batch;
}
