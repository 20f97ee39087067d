// Lists of prefixes, as people keep them.

import { parseArgs, TextDecoder } from "node:util";
import { ValueError } from "@polybgp/core";
import { parseAddress } from "@polybgp/core/toolkit";
import type { Refusal, RouteOrder } from "@polybgp/daemon/announcements/orders";
import { encodingOf } from "@polybgp/daemon/config/text";
import type { Params } from "@polybgp/daemon/control/protocol";
import { codeOf, messageOf } from "@polybgp/daemon/failure";
import { readRouteFlags } from "@polybgp/daemon/local-route";
import { readPrefix } from "@polybgp/daemon/values";
import { splitWords } from "../../split-words.js";

const MAX_LINE = 4096;
const DOTTED = /^\d+\.\d+\.\d+\.\d+$/;
/** Most lines of a long list, which need no splitting. */
const PLAIN = /^[\da-f:.]+\/\d+$/;

function lengthOfNetmask(mask: string): number {
  const bits: string = [...parseAddress(mask)]
    .map((octet: number): string => octet.toString(2).padStart(8, "0"))
    .join("");
  if (/^1*0*$/.test(bits)) return bits.lastIndexOf("1") + 1;
  const advice: string = /^0*1*$/.test(bits) ? "; it looks like a wildcard mask, so invert it" : "";
  throw new ValueError(`${mask} is not a netmask${advice}`);
}

/** `10.0.0.0/8`, `10.0.0.0/255.0.0.0`, or an address alone, which is a host route. */
export function readNetwork(text: string): string {
  const [address, mask, ...more]: string[] = text.split("/");
  if (mask === undefined) return readPrefix(`${address}/${parseAddress(address).length * 8}`);
  if (more.length > 0 || !DOTTED.test(mask) || !DOTTED.test(address)) return readPrefix(text);
  return readPrefix(`${address}/${lengthOfNetmask(mask)}`);
}

/** Joins each netmask to the address before it. No host has an address that starts with 255 or 0. */
export function withNetmasks(words: readonly string[]): string[] {
  const joined: string[] = [];
  for (const word of words) {
    const isMask: boolean = DOTTED.test(word) && /^(255|0)\./.test(word);
    joined.push(isMask && DOTTED.test(joined.at(-1) ?? "") ? `${joined.pop()}/${word}` : word);
  }
  return joined;
}

function readFlags(args: string[]): Params {
  const text = { type: "string" } as const;
  try {
    const { values } = parseArgs({
      args,
      options: {
        origin: text,
        "as-path": text,
        "next-hop": text,
        med: text,
        "local-pref": text,
        community: { ...text, multiple: true },
      },
    });
    const { origin, med, "as-path": asPath, "next-hop": nextHop, "local-pref": localPref } = values;
    return { origin, asPath, nextHop, med, localPref, community: values.community?.join(" ") };
  } catch (error: unknown) {
    if (codeOf(error) === undefined) throw error;
    throw new ValueError(`${messageOf(error).split(/\.\s/)[0]}; a line is one prefix, then flags`);
  }
}

/** `PREFIX [flags]` or `withdraw PREFIX`; nothing for a comment or an empty line. */
function readLine(text: string, line: number): RouteOrder | undefined {
  if (text.length > MAX_LINE) throw new ValueError(`it has over ${MAX_LINE} characters`);
  if (PLAIN.test(text)) return { prefix: readPrefix(text), line };
  // DOS ends a file with Ctrl-Z.
  const words: string[] = splitWords(text.split(/[#;]/)[0].replaceAll("\x1a", ""));
  if (words.length === 0) return undefined;
  const verb: string | undefined = /^(announce|withdraw)$/.test(words[0])
    ? words.shift()
    : undefined;
  if (words.length === 0) throw new ValueError(`${verb} needs a prefix`);
  // Within one line, a second address can only be a netmask.
  const masked: boolean = DOTTED.test(words[0]) && DOTTED.test(words[1] ?? "");
  const prefix: string = readNetwork(words.splice(0, masked ? 2 : 1).join("/"));
  const withdraw: boolean | undefined = verb === undefined ? undefined : verb === "withdraw";
  if (words.length === 0) return { prefix, line, withdraw };
  const flags: Params = readFlags(words);
  readRouteFlags(flags);
  return { prefix, line, withdraw, flags };
}

/** The lines of a stream with any line ends, as many at a time as have come. */
async function* linesOf(input: AsyncIterable<Uint8Array>): AsyncGenerator<string[]> {
  let decoder: TextDecoder | undefined;
  let rest = "";
  let afterReturn = false;
  let first: Uint8Array | undefined;
  for await (const piece of input) {
    const chunk: Uint8Array = first ? Buffer.concat([first, piece]) : piece;
    // It takes two octets to tell the encoding.
    first = !decoder && chunk.length < 2 ? chunk : undefined;
    if (first) continue;
    decoder ??= new TextDecoder(encodingOf(chunk));
    const text: string = decoder.decode(chunk, { stream: true });
    // A CR ends its line at once, so the LF of a CRLF may come with the next chunk.
    const lines: string[] = (rest + (afterReturn ? text.replace(/^\n/, "") : text)).split(
      /\r*\n|\r/,
    );
    afterReturn = text.endsWith("\r");
    rest = lines[lines.length - 1].length > MAX_LINE ? "" : (lines.pop() as string);
    yield lines;
  }
  yield [first ? String.fromCharCode(...first) : rest + (decoder?.decode() ?? "")];
}

/** What each line of a stream asks for, in the batches that they arrive in. */
export async function* readOrders(
  input: AsyncIterable<Uint8Array>,
): AsyncGenerator<(RouteOrder | Refusal)[]> {
  let line = 0;
  for await (const lines of linesOf(input)) {
    yield lines.flatMap((text: string): (RouteOrder | Refusal)[] => {
      try {
        const order: RouteOrder | undefined = readLine(text, ++line);
        return order ? [order] : [];
      } catch (error: unknown) {
        if (!(error instanceof ValueError)) throw error;
        return [{ line, reason: error.message }];
      }
    });
  }
}
