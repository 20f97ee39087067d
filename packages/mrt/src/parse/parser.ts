import { MRT_HEADER_LENGTH, MrtType, TableSubtype } from "../codes.js";
import { MrtError, malformed } from "../errors.js";
import { type Frame, readFrames } from "../input/frames.js";
import type { MrtHeader, MrtInput, MrtPeer, PeerIndexRecord, ReadOptions } from "../types.js";
import { Fields } from "./fields.js";
import { parseBgp, parseBgp4mp } from "./messages.js";
import type { Parsed, ParsedRib } from "./parsed.js";
import { parsePeerIndex, parseRib, parseTableDump } from "./tables.js";

function readHeader(fields: Fields): MrtHeader {
  const time: number = fields.uint32("Timestamp");
  const type: number = fields.uint16("Type");
  const subtype: number = fields.uint16("Subtype");
  fields.skip("Length", 4);
  if (type !== MrtType.BGP4MP_ET) return { time, type, subtype };
  return { time, microseconds: fields.uint32("Microsecond Timestamp"), type, subtype };
}

/** Takes records apart in the order of their file, since a table's depend on its peer index. */
class Parser {
  private peers: readonly MrtPeer[] = [];
  private lastDumped: ParsedRib | undefined;

  parse({ octets, start, end }: Frame, skip: (error: unknown) => void): Parsed {
    const fields: Fields = new Fields(octets, start, end);
    const header: MrtHeader = readHeader(fields);
    return (
      this.parseMessageField(header, fields, skip) ?? {
        kind: "other",
        header,
        body: octets.subarray(start + MRT_HEADER_LENGTH, end),
      }
    );
  }

  private parseMessageField(
    header: MrtHeader,
    fields: Fields,
    skip: (error: unknown) => void,
  ): Parsed | undefined {
    switch (header.type) {
      case MrtType.BGP:
        return parseBgp(header, fields);
      case MrtType.TABLE_DUMP:
        this.lastDumped = parseTableDump(header, fields, this.lastDumped);
        return this.lastDumped;
      case MrtType.TABLE_DUMP_V2:
        return header.subtype === TableSubtype.PEER_INDEX_TABLE
          ? this.replacePeers(header, fields)
          : parseRib(header, fields, this.peers, skip);
      case MrtType.BGP4MP:
      case MrtType.BGP4MP_ET:
        return parseBgp4mp(header, fields);
      default:
        return undefined;
    }
  }

  private replacePeers(header: MrtHeader, fields: Fields): PeerIndexRecord {
    // If the new index is malformed, the old one must not lend its peers to the new table.
    this.peers = [];
    const index: PeerIndexRecord = parsePeerIndex(header, fields);
    this.peers = index.peers;
    return index;
  }
}

/** What `convert` makes of a file's records, in batches. All before a fault precede its error. */
export async function* parseFile<T>(
  input: MrtInput,
  options: ReadOptions,
  convert: (record: Parsed, out: T[]) => void,
): AsyncGenerator<T[]> {
  const parser: Parser = new Parser();
  let offset = 0;
  let first: MrtError | undefined;
  const skip = (error: unknown): void => {
    if (!(error instanceof MrtError)) throw error;
    const placed: MrtError = malformed(`the record at octet ${offset}: ${error.message}`);
    if (options.onMalformed) options.onMalformed(placed);
    else first ??= placed;
  };
  for await (const frames of readFrames(input, options)) {
    const out: T[] = [];
    for (const frame of frames) {
      offset = frame.offset;
      try {
        const record: Parsed = parser.parse(frame, skip);
        if (!first) convert(record, out);
      } catch (error: unknown) {
        skip(error);
      }
      if (first) break;
    }
    if (out.length > 0) yield out;
    if (first) throw first;
  }
}
