import type { Remark } from "./types.js";

/** Something to know about the input. */
export function remark(text: string, damaged = false): Remark {
  return { kind: "remark", text, damaged };
}
