import { existsSync } from "node:fs";
import { type Family, ValueError } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import { Failure, UsageError } from "@polybgp/daemon/failure";
import { readInteger } from "@polybgp/daemon/values";
import { type Decoded, type DecodeOptions, decode, decodeStream } from "@polybgp/inspect";
import { note, printLines } from "../../output/print.js";
import type { JsonOptions } from "../../registration.js";
import { counted } from "../../views/words.js";
import { chooseVersions, listOf } from "../compare/choices.js";
import { chunksOf, nameOf } from "./input.js";
import { briefView, fullView, jsonView, type View } from "./views.js";

export interface DecodeFlags extends JsonOptions {
  readonly brief?: boolean;
  readonly version?: string;
  readonly edition?: string;
  readonly asWidth?: "2" | "4";
  readonly addPath?: string;
  readonly port?: string;
}

/** The families of `--add-path`. Those beyond unicast stay inferred unless one is named, or none. */
function addPathsOf(text: string): Pick<DecodeOptions, "addPath" | "otherAddPath"> {
  const names: string[] = listOf(text.toLowerCase());
  const isOther = (name: string): boolean => name !== "none" && !FAMILIES.includes(name as Family);
  const others: string[] = names.filter(isOther);
  return {
    addPath: FAMILIES.filter((family: Family): boolean => names.includes(family)),
    otherAddPath: others.length > 0 || names.includes("none") ? others : undefined,
  };
}

function optionsOf({ version, edition, asWidth, addPath, port }: DecodeFlags): DecodeOptions {
  const versions: string[] = (version ?? edition) ? chooseVersions(version, edition) : [];
  if (versions.length > 1)
    throw new UsageError("name one version and edition to read the input as");
  return {
    version: versions.at(0),
    fourOctetAs: asWidth && asWidth === "4",
    ...(addPath !== undefined && addPathsOf(addPath)),
    ports: port
      ? listOf(port).map((word: string): number => readInteger(word, 1, 0xffff))
      : undefined,
    countSkipped: true,
  };
}

/** What only pasted octets look like: hex, or a Marker in a literal, in base64 or in decimal. */
const PASTED: RegExp = /\s|^(0x|\\x)?ff[:,-]?(0x|\\x)?ff|^[\da-fx:,\\-]*$|\\xff|^[/_]{20}|255,255/i;

/** One word is a file unless it could be octets and no file has its name. */
function isFile([first, ...rest]: readonly string[]): boolean {
  if (first === "-" || existsSync(first)) {
    if (rest.length > 0) throw new UsageError("decode reads one file at a time");
    return true;
  }
  return rest.length === 0 && !PASTED.test(first);
}

async function* decodeFile(path: string, options: DecodeOptions): AsyncGenerator<Decoded[]> {
  const batches: AsyncIterable<Decoded[]> = decodeStream(chunksOf(path), options);
  try {
    yield* batches;
  } catch (error: unknown) {
    throw error instanceof ValueError ? new Failure(`${nameOf(path)}: ${error.message}`) : error;
  }
}

export async function runDecode(input: readonly string[], flags: DecodeFlags): Promise<void> {
  const options: DecodeOptions = optionsOf(flags);
  const batches: AsyncIterable<Iterable<Decoded>> | Iterable<Decoded>[] = isFile(input)
    ? decodeFile(input[0], options)
    : [decode(input.join(" "), options)];
  const view: View = flags.json ? jsonView() : flags.brief ? briefView() : fullView();
  const lines: string[] = [];
  let shown = 0;
  let bad = 0;
  let damage: string | undefined;
  for await (const batch of batches) {
    for (const item of batch) {
      if (item.kind === "remark") {
        await printLines(lines.splice(0));
        // Of damage within damage, the outer is the cause, and comes last.
        if (item.damaged) damage = item.text;
        else note(`polybgp: ${item.text}`);
        continue;
      }
      shown++;
      if (item.kind === "message" && item.problem) bad++;
      for (const line of view(item)) lines.push(line);
    }
    await printLines(lines.splice(0));
  }
  if (bad > 0 && shown > 1) note(`polybgp: ${counted(bad, "bad message")} among ${shown}`);
  if (damage) throw new Failure(damage);
  if (shown === 0)
    throw new Failure(
      "the capture has no BGP messages; if they are on another port than 179, name it with --port",
    );
}
