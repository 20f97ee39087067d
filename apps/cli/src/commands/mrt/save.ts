import { pipeline } from "node:stream";
import { createGzip } from "node:zlib";
import { UsageError } from "@polybgp/daemon/failure";
import type { TablePiece } from "@polybgp/daemon/mrt/handlers";
import { request } from "../../control/client.js";
import { printResult, write } from "../../output/print.js";
import { formatCount } from "../../output/table.js";
import type { ControlOptions, JsonOptions } from "../../registration.js";
import { counted } from "../../views/words.js";
import { replaceFile } from "./atomic-file.js";
import { Progress } from "./progress.js";

/** What `mrt save` came to. */
interface Saved {
  readonly file: string;
  prefixes: number;
  routes: number;
}

function sizeOf({ prefixes, routes }: Saved): string {
  return `${counted(routes, "route")} for ${formatCount(prefixes)} prefix${prefixes === 1 ? "" : "es"}`;
}

async function* tableOf(options: ControlOptions, saved: Saved): AsyncGenerator<Uint8Array> {
  const progress: Progress = new Progress();
  try {
    for await (const pieces of request<TablePiece>(options, "mrt-save")) {
      for (const { data, prefixes, routes } of pieces) {
        Object.assign(saved, { prefixes, routes });
        progress.show((): string => sizeOf(saved));
        yield Buffer.from(data, "base64");
      }
    }
  } finally {
    progress.clear();
  }
}

async function* gzipped(content: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  // An error of the pipeline also ends the iteration of its last stream.
  yield* pipeline(content, createGzip(), (): void => {});
}

/** `mrt save`. */
export async function save(file: string, options: ControlOptions & JsonOptions): Promise<void> {
  if (/\.bz2$/i.test(file)) {
    throw new UsageError("bzip2 is read but not written; end the name in .gz, or pipe - to bzip2");
  }
  const saved: Saved = { file, prefixes: 0, routes: 0 };
  const table: AsyncIterable<Uint8Array> = tableOf(options, saved);
  if (file !== "-") {
    await replaceFile(file, /\.gz$/i.test(file) ? gzipped(table) : table);
    return printResult(options, saved, (): string[] => [`saved ${sizeOf(saved)}`]);
  }
  if (process.stdout.isTTY) throw new UsageError("MRT is binary; name a file, or pipe it on");
  for await (const piece of table) await write(piece);
}
