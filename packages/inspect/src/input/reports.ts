// NOTIFICATIONs that a log gives in words, from which their octets follow.

import { bgp4 } from "@polybgp/bgp4";
import type { ErrorCode } from "@polybgp/core";
import { fromHex, toHex } from "@polybgp/core/toolkit";

interface Report {
  readonly code: number;
  readonly subcode: number;
  readonly data: string;
}

/** Cisco's and FRR's: `NOTIFICATION: sent to neighbor 10.0.0.1 2/2 (peer in wrong AS) 2 bytes FDEA`. */
const BY_NUMBERS: RegExp =
  /NOTIFICATION.{0,200}?\s(\d{1,2})\/(\d{1,2}) \(.{0,200}?\) (\d+) bytes?([\da-f\s]*)/i;
/** Junos's and GateD's: `NOTIFICATION sent to 10.0.0.1: code 6 (Cease) subcode 2 (…)`. */
const BY_CODE: RegExp = /NOTIFICATION.{0,200}?\scode (\d{1,2}) \([^)]*\)(?: subcode (\d{1,2}))?/i;
/** BIRD's: `peer1: Received: Invalid ORIGIN attribute: 40010107`. */
const BY_NAME: RegExp = /\s(?:Received|Error): ([\w -]+)(?:: (.*?))? ?$/;

/** The errors that BIRD does not name as the RFCs do. */
const BIRD_NAMES: Readonly<Record<string, string>> = {
  "invalid message header": "1/0",
  "invalid open message": "2/0",
  "authentication failure": "2/5",
  "required capability missing": "2/7",
  "invalid update message": "3/0",
  "missing mandatory attribute": "3/3",
  "invalid attribute flags": "3/4",
  "invalid attribute length": "3/5",
  "as routing loop": "3/7",
  "unexpected message in opensent state": "5/1",
  "unexpected message in openconfirm state": "5/2",
  "unexpected message in established state": "5/3",
  "invalid route-refresh message": "7/0",
  "invalid route-refresh message length": "7/1",
};

/** BIRD quotes a shutdown's text, gives a bad AS in decimal, and anything else in hex. */
function birdData(number: string, text: string): string {
  if (/^".*"$/.test(text)) {
    const octets: Uint8Array = new TextEncoder().encode(text.slice(1, -1)).subarray(0, 0xff);
    return toHex(Uint8Array.of(octets.length, ...octets));
  }
  if (number !== "2/2" || !/^\d{1,10}$/.test(text))
    return /^([\da-f]{2}){0,64}$/.test(text) ? text : "";
  return Number(text)
    .toString(16)
    .padStart(Number(text) > 0xffff ? 8 : 4, "0")
    .slice(-8);
}

function byName(line: string): Report | undefined {
  const [, words = "", text = ""] = BY_NAME.exec(line) ?? [];
  const name: string = words.trim().toLowerCase();
  const row: ErrorCode | undefined = bgp4.errors.find(
    (it: ErrorCode): boolean => it.name.toLowerCase() === name,
  );
  if (!row && !Object.hasOwn(BIRD_NAMES, name)) return undefined;
  const number: string = row ? `${row.code}/${row.subcode}` : BIRD_NAMES[name];
  const [code, subcode] = number.split("/").map(Number);
  return { code, subcode, data: birdData(number, text) };
}

function reportIn(line: string): Report | undefined {
  const [, code, subcode = 0, length = 0, hex = ""] =
    BY_NUMBERS.exec(line) ?? BY_CODE.exec(line) ?? [];
  if (code === undefined) return byName(line);
  const data: Uint8Array = fromHex(/^(..)*/.exec(hex.replace(/\s/g, ""))?.[0] ?? "");
  return {
    code: Number(code),
    subcode: Number(subcode),
    data: toHex(data.subarray(0, Number(length))),
  };
}

/** The NOTIFICATION that a line of a log tells of, if any. */
export function readReport(line: string): Uint8Array | undefined {
  const report: Report | undefined = reportIn(line.slice(0, 4096));
  return report && bgp4.encode({ version: 4, type: "notification", ...report });
}
