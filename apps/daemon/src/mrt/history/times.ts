import { ValueError } from "@polybgp/core";

const UNITS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };
const AGO: RegExp =
  /^-?(\d+(?:\.\d+)?) ?(s|m|h|d|w|(?:sec|second|min|minute|hour|day|week)s?)(?: ago)?$/;
const DATE: RegExp =
  /^(\d{4})-?(\d\d)-?(\d\d)(?:[t .](\d\d):?(\d\d)(?::?(\d\d)(?:\.\d+)?)?)? ?(z|utc|[+-]\d\d(?::?\d\d)?)?$/;

function readDate(text: string): number {
  const [, year, month, day, hour = "00", minute = "00", second = "00", zone = "z"] =
    DATE.exec(text) ?? [];
  const plain = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  // Date would take the 30th of February for a day in March.
  if (new Date(`${plain}Z`).toJSON() !== `${plain}.000Z`) return Number.NaN;
  const digits: string = zone.replace(/\D/g, "").padEnd(4, "0");
  return (
    Date.parse(`${plain}${zone[0] === "-" ? "-" : "+"}${digits.slice(0, 2)}:${digits.slice(2)}`) /
    1000
  );
}

/** A time in whole seconds since 1970. Without a zone it is UTC, as the archives are. Throws a `ValueError`. */
export function readTime(written: string, now: number = Date.now() / 1000): number {
  const text: string = written.trim().toLowerCase();
  const [, count, unit]: string[] = AGO.exec(text) ?? [];
  let time: number = text === "now" ? now : readDate(text);
  if (unit) time = now - Number(count) * UNITS[unit[0]];
  if (/^@?\d{9,10}(\.\d+)?$/.test(text)) time = Number(text.replace("@", ""));
  if (time >= 0) return Math.floor(time);
  throw new ValueError(
    `${JSON.stringify(written)} is not a time such as 2024-01-31T16:00Z, "10m ago" or 1706716800`,
  );
}

/** A time in ISO 8601, to the second. */
export function formatTime(time: number): string {
  return new Date(time * 1000).toISOString().replace(".000", "");
}
