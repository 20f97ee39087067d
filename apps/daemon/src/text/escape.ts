// Controls, line separators, and the marks that reorder text on a terminal.
const UNSAFE: RegExp = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
// Those of them that JSON.stringify lets through.
const UNSAFE_IN_JSON: RegExp = /[\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

function spellOut(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Text from a peer or a file as one line that cannot steer a terminal. */
export function escapeText(text: string): string {
  return text.replace(UNSAFE, spellOut);
}

/** As `escapeText`, but line feeds stay. */
export function escapeLines(text: string): string {
  return text.split("\n").map(escapeText).join("\n");
}

/** JSON text with the same meaning that is safe on a terminal. */
export function escapeJson(json: string): string {
  return json.replace(UNSAFE_IN_JSON, spellOut);
}

/** `JSON.stringify`, safe on a terminal. */
export function toJson(value: unknown, indent?: number): string {
  return escapeJson(JSON.stringify(value, undefined, indent));
}
