// The lists of type, length and value that several messages end with.

import type { OctetWriter } from "@polybgp/core";
import { fromHex, listed, type OctetReader, toHex, uint16At } from "@polybgp/core/toolkit";
import type { Information } from "./messages.js";

/** The types of information in an Initiation, a Peer Up and a Peer Down (RFC 9736). */
export const InformationType = {
  STRING: 0,
  SYS_DESCR: 1,
  SYS_NAME: 2,
  TABLE_NAME: 3,
  ADMIN_LABEL: 4,
} as const;

/** One type's name, and the form of its value: text, octets, or one of some codes by their names. */
type Kind = readonly [name: string, form: "text" | "data" | readonly string[]];

/** The types that one message may have. */
export type Registry = Readonly<Record<number, Kind | undefined>>;

const STRING: Kind = ["String", "text"];

export const OF_INITIATION: Registry = [STRING, ["sysDescr", "text"], ["sysName", "text"]];

export const OF_PEER: Registry = {
  0: STRING,
  3: ["VRF/Table Name", "text"],
  4: ["Admin Label", "text"],
};

export const OF_TERMINATION: Registry = [
  STRING,
  [
    "Reason",
    ["closed", "unspecified", "out of resources", "redundant connection", "closed for good"],
  ],
];

export const OF_MIRRORING: Registry = [
  ["BGP Message", "data"],
  ["Information", ["errored PDU", "messages lost"]],
];

/** The text of some octets, unless they are not UTF-8. */
function textOf(octets: Uint8Array): string | undefined {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(octets);
  } catch {
    return undefined;
  }
}

function readOne(reader: OctetReader, registry: Registry): Information {
  const type: number = reader.uint16("Type");
  const [name, form]: Kind = registry[type] ?? ["unknown", "data"];
  reader.describe(`${type} (${name})`);
  const value: Uint8Array = reader.octets("Value", reader.uint16("Length"));
  if (typeof form !== "string" && value.length === 2) {
    const code: number = uint16At(value, 0);
    reader.describe(`${code} (${form[code] ?? "unknown"})`);
    return { type, code };
  }
  const text: string | undefined = form === "text" ? textOf(value) : undefined;
  if (text) reader.describe(JSON.stringify(text));
  return text === undefined ? { type, data: toHex(value) } : { type, text };
}

/** Reads to the end of the message. */
export function readInformation(reader: OctetReader, registry: Registry): Information[] {
  const list: Information[] = [];
  while (reader.remaining > 0) {
    list.push(reader.group("Information", undefined, (): Information => readOne(reader, registry)));
  }
  return list;
}

export function writeInformation(out: OctetWriter, list: readonly Information[]): void {
  for (const item of listed("information", list)) {
    out.checked16("the type of information", item.type);
    if ("code" in item) {
      out.uint16(2).checked16("the code of information", item.code);
    } else {
      const value: Uint8Array =
        "text" in item ? new TextEncoder().encode(item.text) : fromHex(item.data);
      out.checked16("the length of information", value.length).octets(value);
    }
  }
}
