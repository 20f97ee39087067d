// Octets as programs print them: string literals, lists of numbers, and base64.

import { OctetWriter } from "@polybgp/core";

/** A quote that opens a literal, and not one within a word such as can't. */
const LITERAL: RegExp =
  /(?<![\w\\])(?:[bru]{1,2})?(?:"((?:[^"\\\n]|\\.)*)"|'((?:[^'\\\n]|\\.)*)')/gis;
const OCTET_ESCAPE: RegExp = /\\(?:x[\da-f]{2}|[0-3][0-7]{2}|u00[\da-f]{2})/i;
const CHARACTER: RegExp = /\\(?:(?:x|u00)([\da-fA-F]{2})|([0-3][0-7]{2}|[0-7]{1,2})|(.))|(.)/gs;
const CONTROLS: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
  e: 27,
};
/** Longer text is no literal that a person pasted, and matching it would fill the stack. */
const MAX_LINE: number = 2 ** 20;

function unescaped(literal: string): Uint8Array {
  const out: OctetWriter = new OctetWriter();
  for (const [, hex, octal, escaped, plain] of literal.matchAll(CHARACTER)) {
    if (hex) out.uint8(Number.parseInt(hex, 16));
    else if (octal) out.uint8(Number.parseInt(octal, 8));
    else out.uint8(CONTROLS[escaped] ?? (escaped ?? plain).charCodeAt(0));
  }
  return out.take();
}

function literalsIn(line: string, continues: boolean): string[] {
  // A log in JSON doubles the backslashes of a literal that it quotes.
  const text: string = /\\\\x[\da-f]{2}\\\\x/i.test(line) ? line.replace(/\\(["\\])/g, "$1") : line;
  if (/^\s*\\(x|[0-3])/.test(text)) return [text.trim()];
  return [...text.matchAll(LITERAL)].flatMap(
    ({ 1: double, 2: single, index }: RegExpExecArray): string[] => {
      const content: string = double ?? single;
      // One that stands alone on its line goes on from the one before, escapes or not.
      if (!OCTET_ESCAPE.test(content))
        return continues && text.slice(0, index).trim() === "" ? [content] : [];
      return /(^|[\s(=])b['"]\\/.test(content) && text !== line
        ? literalsIn(content, false)
        : [content];
    },
  );
}

/** The strings of Python, C, Go or JSON that have escapes for octets. */
export function readLiterals(lines: readonly string[]): Uint8Array[] {
  let continues = false;
  return lines.flatMap((line: string): Uint8Array[] => {
    const literals: string[] = line.length > MAX_LINE ? [] : literalsIn(line, continues);
    continues = literals.length > 0 && /["'][\s+\\]{0,8}$/.test(line);
    return literals.map(unescaped);
  });
}

/** Lists in decimal, as Go, Rust and JSON print them, and with signs as Java does. */
export function readNumbers(text: string): Uint8Array[] {
  return (text.match(/(?<=^|[[({<])[-\d\s,]{20,}(?=$|[\])}>])/g) ?? []).flatMap(
    (list: string): Uint8Array[] => {
      const numbers: number[] = (list.match(/[^\s,]+/g) ?? []).map(Number);
      const areOctets: boolean = numbers.every((it: number): boolean => it >= -128 && it <= 255);
      return areOctets && numbers.length >= 8 ? [Uint8Array.from(numbers)] : [];
    },
  );
}

function fromBase64(word: string): Uint8Array[] {
  const plain: string = word
    .replace(/-/g, "+")
    .replace(/_/g, "/")
    .replace(/\s|=+$/g, "");
  if (plain.length % 4 === 1 || /[^\w+/]/.test(plain)) return [];
  return [Uint8Array.from(atob(plain), (octet: string): number => octet.charCodeAt(0))];
}

/** A text that is all base64, however its lines are wrapped. Padding ends a block. */
export function readBase64(text: string): Uint8Array[] {
  if (/[^\w+/=\s-]/.test(text)) return [];
  return (text.match(/[^=]+={0,2}/g) ?? []).flatMap(fromBase64);
}

/** Each word of a text that could be base64. */
export function readBase64Words(text: string): Uint8Array[] {
  return (text.replaceAll("\\/", "/").match(/[\w+/-]{11,}={0,2}/g) ?? []).flatMap(fromBase64);
}
