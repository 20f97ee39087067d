import { nlriSize, uint32At } from "@polybgp/core/toolkit";
import { MrtType } from "../codes.js";
import { tellIgnored } from "../parse/ignored.js";
import type { Parsed, ParsedEntry, ParsedMessage, ParsedRib, UpdatePart } from "../parse/parsed.js";
import { parseFile } from "../parse/parser.js";
import { PATH_ID_LENGTH } from "../parse/prefixes.js";
import type { MrtHeader, MrtInput, MrtPeer, ReadOptions, StateRecord } from "../types.js";
import { writePeerAddress, writePrefix } from "./addresses.js";
import { BAR, writeColumns } from "./columns.js";
import { TextBuffer } from "./text-buffer.js";

const NEWLINE: number = 0x0a;

const TYPE_NAMES: Readonly<Record<number, string>> = {
  [MrtType.BGP]: "BGP",
  [MrtType.TABLE_DUMP]: "TABLE_DUMP",
  [MrtType.TABLE_DUMP_V2]: "TABLE_DUMP2",
  [MrtType.BGP4MP]: "BGP4MP",
  [MrtType.BGP4MP_ET]: "BGP4MP_ET",
};

/** A table entry's line in the buffer, parts of which the next one mostly repeats. */
interface EntryLine {
  readonly header: MrtHeader;
  readonly entry: ParsedEntry;
  readonly start: number;
  readonly leadEnd: number;
  readonly tailStart: number;
  readonly end: number;
}

function hasLead(line: EntryLine, header: MrtHeader, { peer, pathId }: ParsedEntry): boolean {
  return (
    line.header.type === header.type &&
    line.header.time === header.time &&
    line.header.microseconds === header.microseconds &&
    line.entry.peer.address === peer.address &&
    line.entry.peer.as === peer.as &&
    line.entry.pathId === pathId
  );
}

function suffixOf({ type }: MrtHeader, { pathId }: ParsedEntry): string {
  if (type === MrtType.BGP4MP || type === MrtType.BGP4MP_ET) return "_ENTRY";
  return pathId === undefined ? "" : "_AP";
}

/** Writes the lines of records. One UPDATE can come to gigabytes, so it stops at each full piece. */
class Lines {
  private readonly out: TextBuffer = new TextBuffer();
  private last: EntryLine | undefined;

  /** The text of some records. */
  *of(records: readonly Parsed[]): Generator<Uint8Array> {
    const { out } = this;
    for (const record of records) {
      if (record.kind === "message") {
        for (const part of record.parts) {
          for (let at = 0; at < part.nlri.length; ) {
            at = this.writeUpdate(record, part, at);
            if (out.isFull) yield this.take();
          }
        }
      } else if (record.kind === "rib" && !record.multicast) {
        for (const entry of record.entries) {
          this.writeEntry(record, entry);
          if (out.isFull) yield this.take();
        }
      } else if (record.kind === "state") {
        this.writeState(record);
        if (out.isFull) yield this.take();
      }
    }
    if (out.length > 0) yield this.take();
  }

  private take(): Uint8Array {
    this.last = undefined;
    return this.out.take();
  }

  /** The columns that every line starts with. */
  private writeLead(header: MrtHeader, suffix: string, action: string, peer: MrtPeer): void {
    const { out } = this;
    out.text(TYPE_NAMES[header.type]).text(suffix).char(BAR).decimal(header.time);
    if (header.microseconds !== undefined) out.text(".").decimal(header.microseconds, 6);
    writePeerAddress(out.text(action), peer.address).char(BAR).decimal(peer.as).char(BAR);
  }

  private writeState(record: StateRecord): void {
    this.writeLead(record, "", "|STATE|", record.peer);
    this.out.decimal(record.oldState).char(BAR).decimal(record.newState).char(NEWLINE);
  }

  private writeEntry({ header, family, prefix }: ParsedRib, entry: ParsedEntry): void {
    const { out, last } = this;
    const start: number = out.length;
    if (last && hasLead(last, header, entry)) out.repeat(last.start, last.leadEnd);
    else this.writeLead(header, suffixOf(header, entry), "|B|", entry.peer);
    const leadEnd: number = out.length;
    writePrefix(out, family, prefix, 0);
    if (entry.pathId !== undefined) out.char(BAR).decimal(entry.pathId);
    const tailStart: number = out.length;
    if (last?.entry.attributes === entry.attributes) out.repeat(last.tailStart, last.end - 1);
    else writeColumns(out, entry, true);
    this.last = { header, entry, start, leadEnd, tailStart, end: out.char(NEWLINE).length };
  }

  /** Writes the prefix at `offset`, and gives the offset of the next. */
  private writeNlri({ family, nlri, addPath }: UpdatePart, offset: number): number {
    const start: number = addPath ? offset + PATH_ID_LENGTH : offset;
    writePrefix(this.out, family, nlri, start);
    if (addPath) this.out.char(BAR).decimal(uint32At(nlri, offset));
    return start + nlriSize(nlri[start]);
  }

  /** Writes a line for each prefix from `offset` on, and gives the offset at which it stopped. */
  private writeUpdate(record: ParsedMessage, part: UpdatePart, offset: number): number {
    const { out } = this;
    const { header, format } = record;
    // Of what the collector sent, bgpdump names the sender under ADD-PATH, and else the peer.
    const suffix: string = part.addPath ? "_AP" : format.sent ? "_LOCAL" : "";
    const named: MrtPeer = format.sent && part.addPath ? record.local : record.peer;
    const leadStart: number = out.length;
    this.writeLead(header, suffix, part.path ? "|A|" : "|W|", named);
    const leadEnd: number = out.length;
    let at: number = this.writeNlri(part, offset);
    const tailStart: number = out.length;
    if (part.path) writeColumns(out, part.path, header.type !== MrtType.BGP);
    const tailEnd: number = out.char(NEWLINE).length;
    while (at < part.nlri.length && !out.isFull) {
      out.repeat(leadStart, leadEnd);
      at = this.writeNlri(part, at);
      out.repeat(tailStart, tailEnd);
    }
    return at;
  }
}

/**
 * A file as `bgpdump -m` prints it: ASCII, many whole lines at a time. Throws an `MrtError` after the
 * last whole record.
 */
export async function* dumpLines(
  input: MrtInput,
  options: ReadOptions = {},
): AsyncGenerator<Uint8Array> {
  const lines: Lines = new Lines();
  const keep = (record: Parsed, out: Parsed[]): void => {
    // As bgpdump does, it prints the multicast routes of an UPDATE.
    if (record.kind !== "message" || record.otherFamily) tellIgnored(record, options.onIgnored);
    out.push(record);
  };
  for await (const records of parseFile(input, options, keep)) yield* lines.of(records);
}
