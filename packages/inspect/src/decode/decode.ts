import { ValueError } from "@polybgp/core";
import { MrtError, type MrtInput } from "@polybgp/mrt";
import { isCapture } from "../capture/file.js";
import { otherFormat } from "../input/formats.js";
import { OctetQueue } from "../input/octet-queue.js";
import { isText, readText } from "../input/text.js";
import { unpack } from "../input/unpack.js";
import { familyNamed } from "../readable/families.js";
import { protocolNamed } from "../versions.js";
import { type Decoder, decoderFor, decodeWhole } from "./binary.js";
import { carriedBy, SEARCHED } from "./carried.js";
import { decodePasted } from "./pasted.js";
import { remark } from "./remark.js";
import type { Decoded, DecodeOptions } from "./types.js";

/** Text is read whole, and must fit one string. */
const MAX_TEXT_MEBIBYTES = 500;
/** The most items that are given at a time. Larger batches outlive the young heap, and cost more. */
const BATCH = 32;

/** The decoder for a binary input, or nothing for text. Throws a `ValueError`. */
function open(start: Uint8Array, options: DecodeOptions): Decoder | undefined {
  const marked: boolean = isCapture(start) || otherFormat(start) !== undefined;
  if (!marked && isText(start) && !startsWell(start)) return undefined;
  const decoder: Decoder | undefined = decoderFor(start, options);
  if (decoder) return decoder;
  throw new ValueError("the input is not hex, a pcap or pcapng file, or BGP or BMP messages");
}

/** Whether the first octets leave no doubt about the form, so that a live input need not wait. */
function startsWell(start: Uint8Array): boolean {
  return isCapture(start) || carriedBy(start, {}, { fromStart: true }) !== undefined;
}

function checkOptions({ version, otherAddPath = [] }: DecodeOptions): void {
  for (const name of otherAddPath) familyNamed(name);
  if (version !== undefined) protocolNamed(version);
}

/**
 * Decodes pasted text, or a whole file of text, raw messages, pcap or pcapng. Throws a `ValueError`
 * if the input has none of these forms. `decodeStream` reads large files and compressed ones.
 */
export function decode(input: Uint8Array | string, options: DecodeOptions = {}): Iterable<Decoded> {
  checkOptions(options);
  if (typeof input === "string") return decodePasted(input, options);
  if (!ArrayBuffer.isView(input)) {
    throw new ValueError("decode takes text or a Uint8Array; give a stream to decodeStream");
  }
  const decoder: Decoder | undefined = open(input, options);
  return decoder ? decodeWhole(decoder, input) : decodePasted(readText(input) ?? "", options);
}

/** Holds the start of an input until its form is known, and text until it ends. */
class AnyDecoder implements Decoder {
  private readonly options: DecodeOptions;
  private readonly held: OctetQueue = new OctetQueue();
  private binary?: Decoder;
  private isText = false;

  constructor(options: DecodeOptions) {
    this.options = options;
  }

  get isEmpty(): boolean {
    return !this.binary && this.held.length === 0;
  }

  read(piece: Uint8Array): Iterable<Decoded> {
    const { held } = this;
    if (this.binary) return this.binary.read(piece);
    if (held.length + piece.length > MAX_TEXT_MEBIBYTES * 2 ** 20) {
      throw new ValueError(`the text is larger than ${MAX_TEXT_MEBIBYTES} MiB; split it first`);
    }
    held.add(piece);
    if (this.isText || (held.length < 2 * SEARCHED && !startsWell(held.octets))) return [];
    this.binary = open(held.octets, this.options);
    this.isText = !this.binary;
    return this.binary?.read(held.take(held.length)) ?? [];
  }

  finish(): Iterable<Decoded> {
    return this.binary?.finish() ?? decode(this.held.octets, this.options);
  }
}

function* batches(items: Iterable<Decoded>): Generator<Decoded[]> {
  const batch: Decoded[] = [];
  for (const item of items) if (batch.push(item) === BATCH) yield batch.splice(0);
  if (batch.length > 0) yield batch;
}

async function* readStream(input: MrtInput, options: DecodeOptions): AsyncGenerator<Decoded[]> {
  const decoder: AnyDecoder = new AnyDecoder({ countSkipped: true, ...options });
  let damage: string | undefined;
  try {
    for await (const piece of unpack(input)) yield* batches(decoder.read(piece));
  } catch (error: unknown) {
    if (!(error instanceof MrtError)) throw error;
    if (decoder.isEmpty) throw new ValueError(error.message);
    damage = error.message;
  }
  yield* batches(decoder.finish());
  if (damage) yield [remark(damage, true)];
}

/**
 * As `decode`, for an input that comes in pieces and may be in gzip, bzip2 or zstd. It gives what
 * it finds in batches, as soon as it can. A capture of any size takes a bounded amount of memory.
 */
export function decodeStream(
  input: MrtInput,
  options: DecodeOptions = {},
): AsyncGenerator<Decoded[]> {
  checkOptions(options);
  if (typeof input !== "string") return readStream(input, options);
  throw new ValueError("decodeStream takes octets, such as createReadStream(name) gives");
}
