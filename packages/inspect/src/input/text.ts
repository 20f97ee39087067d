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

function isControl(character: string): boolean {
  // Control-Z ends a file that DOS wrote.
  return character < " " && !"\t\n\v\f\r\x1a".includes(character);
}

/** The text of a file in UTF-8, UTF-16 or a code page, or nothing if the file is binary. */
export function readText(octets: Uint8Array): string | undefined {
  if (octets[0] === 0xff && octets[1] === 0xff) return undefined;
  const encoding: string = encodingOf(octets);
  const start: string = new TextDecoder(encoding).decode(octets.subarray(0, SAMPLE));
  if ([...start].some(isControl)) return undefined;
  return new TextDecoder(encoding).decode(octets);
}

/** The lines of a text, whichever system ended them. */
export function linesOf(text: string): string[] {
  return text
    .replaceAll("\ufeff", "")
    .replaceAll("\x1a", "")
    .split(/\r*\n|\r/);
}

/** Part of the input, short and safe enough to stand in an error. */
export function quote(text: string): string {
  const short: string = text.length > 24 ? `${text.slice(0, 24)}...` : text;
  return `"${short.replace(/[\p{Cc}\p{Cf}]/gu, "?")}"`;
}
