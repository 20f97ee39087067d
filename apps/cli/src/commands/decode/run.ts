import { existsSync } from "node:fs";
import type { Family } from "@polybgp/core";
import { FAMILIES } from "@polybgp/core/toolkit";
import { Failure, UsageError } from "@polybgp/daemon/failure";
import { readInteger, readKeyword } from "@polybgp/daemon/values";
import { type Decoded, type DecodeOptions, decode } from "@polybgp/inspect";
import { note, printLines } from "../../output/print.js";
import type { JsonOptions } from "../../registration.js";
import { counted } from "../../views/words.js";
import { chooseVersions, listOf } from "../compare/choices.js";
import { parseFile } from "./input.js";
import { briefView, fullView, jsonView, type View } from "./views.js";

export interface DecodeFlags extends JsonOptions {
  readonly brief?: boolean;
  readonly version?: string;
  readonly edition?: string;
  readonly asWidth?: "2" | "4";
  readonly addPath?: string;
  readonly port?: string;
}

const LINES_PER_WRITE: number = 1000;

function familiesOf(text: string): Family[] {
  return listOf(text).flatMap((word: string): Family[] => {
    const keyword: Family | "none" = readKeyword(word, [...FAMILIES, "none"]);
    return keyword === "none" ? [] : [keyword];
  });
}

function optionsOf({ version, edition, asWidth, addPath, port }: DecodeFlags): DecodeOptions {
  const versions: string[] = (version ?? edition) ? chooseVersions(version, edition) : [];
  if (versions.length > 1)
    throw new UsageError("name one version and edition to read the input as");
  return {
    version: versions.at(0),
    fourOctetAs: asWidth && asWidth === "4",
    addPath: addPath === undefined ? undefined : familiesOf(addPath),
    ports: port
      ? listOf(port).map((word: string): number => readInteger(word, 1, 0xffff))
      : undefined,
  };
}

/** One word is a file unless it could be hex and no file has its name. */
function isFile([first, ...rest]: readonly string[]): boolean {
  if (first === "-" || existsSync(first)) {
    if (rest.length > 0) throw new UsageError("decode reads one file at a time");
    return true;
  }
  return rest.length === 0 && !/\s|^(0x|\\x)?ff[:,-]?(0x|\\x)?ff|^[\da-fx:,\\-]*$/i.test(first);
}

export async function runDecode(input: readonly string[], flags: DecodeFlags): Promise<void> {
  const options: DecodeOptions = optionsOf(flags);
  const items: Iterable<Decoded> = isFile(input)
    ? await parseFile(input[0], (file: Uint8Array): Iterable<Decoded> => decode(file, options))
    : decode(input.join(" "), options);
  const view: View = flags.json ? jsonView() : flags.brief ? briefView() : fullView();
  const lines: string[] = [];
  let shown = 0;
  let bad = 0;
  for (const item of items) {
    if (item.kind === "remark" || lines.length >= LINES_PER_WRITE)
      await printLines(lines.splice(0));
    if (item.kind === "remark") {
      if (item.damaged) throw new Failure(item.text);
      note(`polybgp: ${item.text}`);
      continue;
    }
    shown++;
    if (item.kind === "message" && item.problem) bad++;
    for (const line of view(item)) lines.push(line);
  }
  await printLines(lines);
  if (shown === 0) throw new Failure("the capture has no BGP messages; --port names their port");
  if (bad > 0 && shown > 1) note(`polybgp: ${counted(bad, "bad message")} among ${shown}`);
}
