// Text is read in each form that it could have, and the reading that finds most is kept.

import { OctetWriter, ValueError } from "@polybgp/core";
import { isCapture } from "../capture/file.js";
import type { Packet } from "../capture/packet.js";
import { packetsIn } from "../capture/pasted.js";
import { type DumpStyle, isDump, readDump } from "../input/dump.js";
import { otherFormat } from "../input/formats.js";
import type { Found } from "../input/found.js";
import { readPlain } from "../input/hex.js";
import { readBase64, readBase64Words, readLiterals, readNumbers } from "../input/literals.js";
import { readLineEnd, readLog } from "../input/log.js";
import { readReport } from "../input/reports.js";
import { linesOf } from "../input/text.js";
import { counted } from "../words.js";
import { type Decoder, decoderFor, decodeWhole } from "./binary.js";
import { CaptureDecoder } from "./capture.js";
import { type Carried, carriedBy } from "./carried.js";
import { BGP_FRAMING, type Framing, framesOf } from "./frames.js";
import { type Completed, complete } from "./headerless.js";
import { remark } from "./remark.js";
import type { Decoded, DecodeOptions } from "./types.js";

/** One reading of the text, and how well it came out. */
interface Candidate extends Found {
  readonly octets: Uint8Array;
  /** Where its blocks are whole frames. */
  readonly packets: readonly Packet[];
  /** The messages that are whole, and the octets that are part of none. */
  readonly whole: number;
  readonly stray: number;
}

const MARKER: RegExp = /(?:ff[\s:,.-]{0,4}(?:0x|\\x)?){16}/gi;
const DUMP_STYLES: readonly DumpStyle[] = [
  {},
  { radix: 16 },
  { swapped: true, radix: 16 },
  { swapped: true, radix: 8 },
];

function joined(blocks: readonly Uint8Array[]): Uint8Array {
  const out: OctetWriter = new OctetWriter();
  for (const block of blocks) out.octets(block);
  return out.take();
}

function rate(found: Found): Candidate {
  const octets: Uint8Array = joined(found.blocks);
  const candidate = { ...found, octets, packets: [], whole: 0, stray: found.passed ?? 0 };
  if (isCapture(octets) || otherFormat(octets)) {
    return { ...candidate, whole: Number.POSITIVE_INFINITY };
  }
  const carried: Carried | undefined = carriedBy(octets, {}, { fromStart: true });
  const packets: Packet[] = carried || BGP_FRAMING.begins(octets) ? [] : packetsIn(found.blocks);
  const framing: Framing = carried?.framing ?? BGP_FRAMING;
  for (const { start, end, lacks } of framesOf(octets, framing)) {
    const isWhole: boolean = framing.claimedLength(octets, start) === end - start;
    if (packets.length > 0 ? octets[start] === 0xff : isWhole) candidate.whole++;
    else if (!lacks && packets.length === 0) candidate.stray += end - start;
  }
  return { ...candidate, packets, whole: candidate.whole + Math.sign(packets.length) };
}

/** Of several places in a text, those that belong to messages: other strings may stand between. */
function amongOthers(blocks: readonly Uint8Array[], name: string): Found {
  const kept: Uint8Array[] = blocks.filter(
    (it: Uint8Array): boolean => rate({ blocks: [it] }).whole > 0,
  );
  const skipped: number = name ? blocks.length - kept.length : 0;
  return {
    blocks: kept,
    notes: skipped > 0 ? [`skipped ${counted(skipped, name)} with no message`] : [],
  };
}

/** The readings of a text, those that take all of it first. Each may throw a `ValueError`. */
function* readings(lines: readonly string[], text: string): Generator<() => Found> {
  if (text.includes("\\")) yield (): Found => ({ blocks: readLiterals(lines) });
  for (const style of isDump(lines) ? DUMP_STYLES : []) {
    const notes: string[] = style.swapped
      ? ["the dump has the octets of each word in reverse, as hexdump and od -x print them"]
      : [];
    yield (): Found => ({ blocks: readDump(lines, style), notes });
  }
  yield (): Found => ({ blocks: [readPlain(lines)] });
  yield (): Found => readLog(text);
  yield (): Found => ({ blocks: readBase64(text) });
  yield (): Found => amongOthers(readLiterals(lines), "string");
  yield (): Found => amongOthers(readBase64Words(text), "");
  yield (): Found => ({ blocks: readNumbers(text) });
}

function* decodeCandidate(
  { notes = [], packets, octets }: Candidate,
  decoder: Decoder | undefined,
  options: DecodeOptions,
): Generator<Decoded> {
  if (decoder) yield* decodeWhole(decoder, octets);
  else {
    const capture: CaptureDecoder = new CaptureDecoder(options);
    yield* capture.read(packets);
    yield* capture.finish();
  }
  for (const note of notes) yield remark(note);
}

function open(candidate: Candidate, options: DecodeOptions): Iterable<Decoded> | undefined {
  const { packets, octets } = candidate;
  const decoder: Decoder | undefined =
    packets.length > 0 ? undefined : decoderFor(octets, options, true);
  return decoder || packets.length > 0 ? decodeCandidate(candidate, decoder, options) : undefined;
}

/** What a text has that lacks a Marker: bodies, or else NOTIFICATIONs in words. */
function withoutMarkers(
  lines: readonly string[],
  candidates: readonly Candidate[],
  options: DecodeOptions,
): Found | undefined {
  for (const { octets } of candidates) {
    const whole: Completed | undefined = complete(octets, options);
    if (whole)
      return {
        blocks: [whole.octets],
        notes: [`the input had no ${whole.lacked}; what it lacked was added`],
      };
  }
  const used: string[] = lines.filter((line: string): boolean => line.trim() !== "");
  const found = (blocks: Uint8Array[], how: string): Found | undefined => {
    const others: number = used.length - blocks.length;
    const skipped: string[] =
      others > 0 ? [`skipped ${counted(others, "line")} of other text`] : [];
    return blocks.length > 0 ? { blocks, notes: [how, ...skipped] } : undefined;
  };
  const bodyIn = (line: string): Uint8Array | [] => {
    const end: Uint8Array = readLineEnd(line);
    // Too much else in a log looks like two octets of hex, or like an attribute.
    const whole: Completed | undefined = end.length >= 4 ? complete(end, options) : undefined;
    return whole?.lacked === "header" ? whole.octets : [];
  };
  return (
    found(used.flatMap(bodyIn), "the messages had no header; what they lacked was added") ??
    found(
      used.flatMap((line: string): Uint8Array | [] => readReport(line) ?? []),
      "the log has no message in hex, so its NOTIFICATIONs were rebuilt from its words",
    )
  );
}

function refusal(text: string, candidates: readonly Candidate[], error?: ValueError): ValueError {
  if (/^\s*\{\s*"version"/.test(text)) {
    return new ValueError("the input is JSON; polybgp encode turns that into octets");
  }
  const short: string | undefined = candidates
    .flatMap(({ notes = [] }: Candidate): readonly string[] => notes)
    .find((note: string): boolean => note.startsWith("line "));
  if (short) return new ValueError(short);
  if (error) return new ValueError(`${error.message}; no message was found in any other form`);
  if (
    candidates.every(({ octets }: Candidate): boolean => octets.length === 0) ||
    !/^\s*[^#/\s]/m.test(text)
  ) {
    return new ValueError("the input is empty");
  }
  return new ValueError(
    "the input is hex, but has no Marker (16 octets of ff), and is no whole packet or body of a message",
  );
}

/** The messages in a text of any form. Throws a `ValueError` that says what is wrong with the form. */
export function decodePasted(pasted: string, options: DecodeOptions): Iterable<Decoded> {
  const lines: string[] = linesOf(pasted);
  const text: string = lines.join("\n");
  const markers: number = text.match(MARKER)?.length ?? 0;
  const candidates: Candidate[] = [];
  let best: Candidate | undefined;
  let error: ValueError | undefined;
  let broken = false;
  for (const read of readings(lines, text)) {
    try {
      candidates.push(rate(read()));
    } catch (thrown: unknown) {
      if (!(thrown instanceof ValueError)) throw thrown;
      broken ||= !error && !best && isDump(lines);
      error ??= thrown;
      continue;
    }
    const { octets, whole, stray, packets } = candidates.at(-1) as Candidate;
    // A dump with a wrong line is not read as something else, unless that leaves nothing over.
    const usable: boolean = broken
      ? whole > 0 && stray === 0 && packets.length === 0
      : whole > 0 || startsLikeOne(octets);
    if (usable && (!best || (whole - best.whole || best.stray - stray) > 0))
      best = candidates.at(-1);
    if (best && best.stray === 0 && best.whole >= Math.max(1, markers)) break;
  }
  const rebuilt: Found | undefined =
    best || markers > 0 ? undefined : withoutMarkers(lines, candidates, options);
  const chosen: Candidate | undefined = rebuilt ? rate(rebuilt) : best;
  const items: Iterable<Decoded> | undefined = chosen && open(chosen, options);
  if (items) return items;
  throw broken && error ? error : refusal(text, candidates, error);
}

/** Octets that start as a Marker does are a message, if a bad one. */
function startsLikeOne(octets: Uint8Array): boolean {
  return octets[0] === 0xff && octets[1] === 0xff;
}
