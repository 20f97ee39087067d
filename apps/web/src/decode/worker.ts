// Decodes one job off the page's thread. It keeps the messages, and hands over a page at a time.

import {
  type Decoded,
  type DecodedMessage,
  decode,
  decodeStream,
  type Fragment,
  type Remark,
} from "@polybgp/inspect";
import { reasonOf } from "../attempt.js";
import { BAD, type Entry, type Job, PAGE_SIZE, type Report, type Selection } from "./exchange.js";

const SLICE_MS: number = 150;
const MOST_REMARKS: number = 20;
const MOST_MEBIBYTES: number = 256;
const PIECE: number = 2 ** 20;

const entriesByKind: Map<string, Entry[]> = new Map();
const remarks: Remark[] = [];
let total = 0;
let kept = 0;
let selection: Selection = { kind: "", page: 0 };
let progress: Pick<Report, "finished" | "error"> = { finished: false };

function report(): void {
  const counts: Record<string, number> = {};
  for (const [kind, { length }] of entriesByKind) counts[kind] = length;
  const start: number = selection.page * PAGE_SIZE;
  const entries: Entry[] = entriesByKind.get(selection.kind)?.slice(start, start + PAGE_SIZE) ?? [];
  postMessage({ ...progress, counts, remarks, selection, entries } satisfies Report);
}

function file(item: DecodedMessage | Fragment, ...kinds: string[]): void {
  const entry: Entry = { number: ++total, item };
  kept += item.hex.length / 2;
  for (const kind of ["", ...kinds]) {
    if (!entriesByKind.has(kind)) entriesByKind.set(kind, []);
    entriesByKind.get(kind)?.push(entry);
  }
}

function keep(item: Decoded): void {
  if (item.kind === "remark") {
    if (remarks.length === MOST_REMARKS) remarks.splice(MOST_REMARKS / 2, 1);
    // The last ones sum the input up, so those in the middle make way.
    remarks.push(item);
  } else if (item.kind === "fragment") file(item, BAD);
  else if (item.problem) file(item, item.type, BAD);
  // Fields take a hundred times the room of their octets, and can be read again when wanted.
  else
    file(
      { ...item, fields: [], message: undefined, readable: undefined, contained: undefined },
      item.type,
    );
}

async function* piecesOf(file: File): AsyncGenerator<Uint8Array> {
  if (file.size > MOST_MEBIBYTES * 2 ** 20) throw tooLarge();
  for (let at = 0; at < file.size; at += PIECE) {
    yield new Uint8Array(await file.slice(at, at + PIECE).arrayBuffer());
  }
}

function tooLarge(): Error {
  return new Error(`the page reads files of up to ${MOST_MEBIBYTES} MiB; use polybgp decode`);
}

async function run({ input, options }: Job): Promise<void> {
  try {
    let due: number = performance.now() + SLICE_MS;
    const batches: AsyncIterable<Iterable<Decoded>> | Iterable<Decoded>[] =
      typeof input === "string"
        ? [decode(input, { ...options, countSkipped: true })]
        : decodeStream(piecesOf(input), options);
    for await (const batch of batches) {
      for (const item of batch) keep(item);
      // A compressed file can hold far more than its size.
      if (kept > MOST_MEBIBYTES * 2 ** 20) throw tooLarge();
      if (performance.now() < due) continue;
      report();
      // Lets in a request for another page.
      await new Promise((resume: (value: unknown) => void): unknown => setTimeout(resume));
      due = performance.now() + SLICE_MS;
    }
    progress = { finished: true };
  } catch (thrown: unknown) {
    progress = { finished: true, error: reasonOf(thrown) };
  }
  report();
}

addEventListener("message", ({ data }: MessageEvent<Job | Selection>): void => {
  if ("input" in data) {
    run(data);
  } else {
    selection = data;
    report();
  }
});
