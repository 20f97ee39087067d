import { OctetWriter, ValueError } from "@polybgp/core";
import { fromHex } from "@polybgp/core/toolkit";
import { quote } from "./text.js";

const WORD: RegExp = /\\?[^\s:,;.|{}[\]()"'`‘’“”\u200b\\-]+/g;

function withoutComments(line: string): string {
  // Wireshark's C arrays have a declaration, and each row's text in a comment.
  const code: string = line.split(/#|\/\/|\/\*/, 1)[0];
  return code.slice(code.indexOf("=") + 1).replace(/^\s*b(?=["'])/, "");
}

/** Reads lines that have nothing but hex and comments. Throws a `ValueError`. */
export function readPlain(lines: readonly string[]): Uint8Array {
  const out: OctetWriter = new OctetWriter();
  let odd: { readonly digit: string; readonly error: string } | undefined;
  for (const [index, line] of lines.entries()) {
    const words: string[] = withoutComments(line).match(WORD) ?? [];
    for (const [place, word] of words.entries()) {
      const bare: string = word.replace(/^\\x|0x/gi, "");
      const where: string = `line ${index + 1}: ${quote(word)}`;
      const stranger: RegExpExecArray | null = /[^\da-f]/iu.exec(bare);
      if (stranger) {
        throw new ValueError(`${where} is not hex: it has ${quote(stranger[0])}`);
      }
      // A terminal may wrap a line in the middle of an octet. Elsewhere a digit is missing.
      if (odd && place > 0) throw new ValueError(odd.error);
      const digits: string = (odd?.digit ?? (bare !== word && bare.length === 1 ? "0" : "")) + bare;
      const even: number = digits.length & ~1;
      out.octets(fromHex(digits.slice(0, even)));
      const error: string = `${where} has an odd number of hex digits`;
      odd = even < digits.length ? { digit: digits[even], error } : undefined;
    }
  }
  if (odd) throw new ValueError(odd.error);
  return out.take();
}
