import type { PeerReport } from "@polybgp/daemon/queries";
import { escapeText } from "@polybgp/daemon/text/escape";
import type { Argument, Command, Option } from "commander";
import { ask } from "../../control/client.js";
import { printLines } from "../../output/print.js";
import { splitWords } from "../../split-words.js";
import { SCRIPTS, type Shell } from "./scripts.js";

/** Where the cursor stands, after the whole words before it. */
interface Place {
  command: Command;
  /** How many arguments the command has been given. */
  given: number;
  /** The flag whose value comes next. */
  flag?: Option;
  control?: string;
}

/** Prints the completion script for a shell. */
export function printScript(shell: Shell): Promise<void> {
  return printLines([SCRIPTS[shell]]);
}

function placeAfter(program: Command, words: readonly string[]): Place {
  const place: Place = { command: program, given: 0, control: process.env.POLYBGP_CONTROL };
  for (const word of words) {
    const { command, flag } = place;
    const inner: Command | undefined = command.commands.find((one: Command): boolean =>
      [one.name(), ...one.aliases()].includes(word),
    );
    if (flag) {
      if (flag.long === "--control") place.control = word;
      place.flag = undefined;
    } else if (/^-./.test(word)) {
      if (word.startsWith("--control=")) place.control = word.slice("--control=".length);
      place.flag = command.options.find(
        ({ long, short, required }: Option): boolean => required && [long, short].includes(word),
      );
    } else if (inner) {
      place.command = inner;
    } else {
      place.given++;
    }
  }
  return place;
}

async function peerNames({ control }: Place): Promise<string[]> {
  const peers: PeerReport[] = await ask<PeerReport[]>({ control }, "peers").catch((): [] => []);
  return peers.map(({ name }: PeerReport): string => escapeText(name));
}

async function candidatesAt(place: Place, word: string): Promise<readonly string[]> {
  const { command, given, flag } = place;
  if (flag) return flag.flags.endsWith("<peer>") ? peerNames(place) : (flag.argChoices ?? []);
  const help = command.createHelp();
  if (word.startsWith("-")) {
    return help
      .visibleOptions(command)
      .flatMap(({ long }: Option): string[] => (long ? [long] : []));
  }
  const argument: Argument | undefined = command.registeredArguments[given];
  if (argument?.name() === "peer") return peerNames(place);
  const inner: Command[] = given === 0 ? help.visibleCommands(command) : [];
  return argument?.argChoices ?? inner.map((one: Command): string => one.name());
}

/** Prints what the last word of a line could become. Bash replaces only what follows a colon. */
export async function printCandidates(
  program: Command,
  line: string,
  tail?: string,
): Promise<void> {
  // The mark makes a word of the nothing after a final space.
  const [, ...words]: string[] = splitWords(`${line}_`);
  const word: string = (words.pop() ?? "").slice(0, -1);
  const kept: number = tail !== undefined && word.endsWith(tail) ? word.length - tail.length : 0;
  const candidates: readonly string[] = await candidatesAt(placeAfter(program, words), word);
  await printLines(
    candidates
      .filter((candidate: string): boolean => candidate.startsWith(word))
      .map((candidate: string): string => candidate.slice(kept)),
  );
}
