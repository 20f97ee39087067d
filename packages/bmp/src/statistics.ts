// The Statistics Report (RFC 7854 §4.8, RFC 8671 §6.2).

import type { OctetWriter } from "@polybgp/core";
import {
  checkRange,
  fromHex,
  listed,
  type OctetReader,
  toHex,
  uint16At,
  uint32At,
} from "@polybgp/core/toolkit";
import type { Statistic } from "./messages.js";

/** The lengths of the three forms of value. */
const COUNTER = 4;
const GAUGE = 8;
const FAMILY_GAUGE = 11;
const WORD: number = 2 ** 32;

/** Each type's name and length, in the order of their codes. */
const STATISTICS: readonly (readonly [name: string, length: number] | undefined)[] = [
  ["prefixes rejected by inbound policy", COUNTER],
  ["duplicate advertisements", COUNTER],
  ["duplicate withdrawals", COUNTER],
  ["updates with a CLUSTER_LIST loop", COUNTER],
  ["updates with an AS_PATH loop", COUNTER],
  ["updates with our ORIGINATOR_ID", COUNTER],
  ["updates with an AS_CONFED loop", COUNTER],
  ["routes in Adj-RIBs-In", GAUGE],
  ["routes in Loc-RIB", GAUGE],
  ["routes of one family in Adj-RIB-In", FAMILY_GAUGE],
  ["routes of one family in Loc-RIB", FAMILY_GAUGE],
  ["updates treated as withdrawn", COUNTER],
  ["prefixes treated as withdrawn", COUNTER],
  ["duplicate UPDATEs", COUNTER],
  ["routes in Adj-RIB-Out before policy", GAUGE],
  ["routes in Adj-RIB-Out after policy", GAUGE],
  ["routes of one family in Adj-RIB-Out before policy", FAMILY_GAUGE],
  ["routes of one family in Adj-RIB-Out after policy", FAMILY_GAUGE],
];

/** The types of the gauges that count routes. */
export const StatisticType = {
  RECEIVED: 7,
  ACCEPTED: 8,
  RECEIVED_OF_FAMILY: 9,
  ACCEPTED_OF_FAMILY: 10,
  ADVERTISED: 15,
} as const;

function readOne(reader: OctetReader): Statistic {
  const type: number = reader.uint16("Stat Type");
  const [name, expected] = STATISTICS[type] ?? ["unknown", undefined];
  reader.describe(`${type} (${name})`);
  const data: Uint8Array = reader.octets("Stat Data", reader.uint16("Stat Len"));
  const { length } = data;
  if (length !== expected) return { type, data: toHex(data) };
  const high: number = length === COUNTER ? 0 : uint32At(data, length - 8);
  const value: number = high * WORD + uint32At(data, length - 4);
  if (!Number.isSafeInteger(value)) return { type, data: toHex(data) };
  reader.describe(String(value));
  if (length !== FAMILY_GAUGE) return { type, value };
  return { type, afi: uint16At(data, 0), safi: data[2], value };
}

export function readStatistics(reader: OctetReader): Statistic[] {
  const list: Statistic[] = [];
  for (let left: number = reader.uint32("Stats Count"); left > 0; left--) {
    list.push(reader.group("Statistic", undefined, (): Statistic => readOne(reader)));
  }
  return list;
}

function writeOne(out: OctetWriter, statistic: Statistic): void {
  out.checked16("a statistic's type", statistic.type);
  if ("data" in statistic) {
    const data: Uint8Array = fromHex(statistic.data);
    out.checked16("a statistic's length", data.length).octets(data);
    return;
  }
  const { type, value, afi = 0, safi = 0 } = statistic;
  const length: number = STATISTICS[type]?.[1] ?? GAUGE;
  checkRange("a statistic's value", value, length === COUNTER ? WORD - 1 : Number.MAX_SAFE_INTEGER);
  out.uint16(length);
  if (length === FAMILY_GAUGE) out.checked16("afi", afi).checked8("safi", safi);
  if (length !== COUNTER) out.uint32(Math.floor(value / WORD));
  out.uint32(value % WORD);
}

export function writeStatistics(out: OctetWriter, list: readonly Statistic[]): void {
  out.uint32(listed("statistics", list).length);
  for (const statistic of list) writeOne(out, statistic);
}
