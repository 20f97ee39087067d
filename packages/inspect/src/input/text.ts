/** How far into a file to look for signs of its encoding. */
const SAMPLE: number = 4096;

function encodingOf(octets: Uint8Array): string {
  const [first, second]: Uint8Array = octets;
  if (first === 0xff && second === 0xfe) return "utf-16le";
  if (first === 0xfe && second === 0xff) return "utf-16be";
  // Without a byte-order mark, UTF-16 shows by the zero in each ASCII character.
  if (first > 0 && second === 0 && octets[3] === 0) return "utf-16le";
  if (first === 0 && second > 0 && octets[2] === 0) return "utf-16be";
  return "utf-8";
}

/** Controls other than white space, and what a decoder makes of octets that are no character. */
const NOT_TEXT: RegExp = /[^\P{Cc}\s]|[\ufffd\uffff]/gu;

/** A terminal's colour codes, byte-order marks, NUL padding, and the Control-Z that DOS ends with. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it removes
const NOISE: RegExp = /\x1b\[[\d;]{0,20}m|[\ufeff\0\x1a]/g;

/** Whether a file that starts with these octets is text, in UTF-8, UTF-16 or a code page. */
export function isText(octets: Uint8Array): boolean {
  if (octets[0] === 0xff && octets[1] === 0xff) return false;
  const start: string = new TextDecoder(encodingOf(octets)).decode(octets.subarray(0, SAMPLE));
  return (start.match(NOT_TEXT)?.length ?? 0) <= start.length / 4;
}

/** The text of a file, or nothing if the file is binary. */
export function readText(octets: Uint8Array): string | undefined {
  return isText(octets) ? new TextDecoder(encodingOf(octets)).decode(octets) : undefined;
}

/** The lines of a text, whichever system ended them. */
export function linesOf(text: string): string[] {
  return text.replace(NOISE, "").split(/\r{0,2}\n|\r/);
}

/** Part of the input, short and safe enough to stand in an error. */
export function quote(text: string): string {
  const short: string = text.length > 24 ? `${text.slice(0, 24)}...` : text;
  return `"${short.replace(/[\p{Cc}\p{Cf}]/gu, "?")}"`;
}
