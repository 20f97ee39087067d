import { counted } from "../words.js";

const UNITS: readonly (readonly [name: string, seconds: number])[] = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

/** Seconds in the largest unit of which there are two. */
export function formatDuration(time: number): string {
  for (const [unit, seconds] of UNITS) {
    if (time >= 2 * seconds) return counted(Math.floor(time / seconds), unit);
  }
  return counted(Math.floor(time), "second");
}
