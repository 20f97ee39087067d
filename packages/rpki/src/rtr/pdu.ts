// The PDUs of the RPKI to Router protocol: version 0 (RFC 6810), version 1 (RFC 8210), and
// version 2 (draft-ietf-sidrops-8210bis), which adds ASPA.

import { OctetWriter, ValueError } from "@polybgp/core";
import {
  formatPrefix,
  fromHex,
  parsePrefix,
  prefixOf,
  toHex,
  uint16At,
  uint32At,
} from "@polybgp/core/toolkit";
import { checkLengths } from "../records/changes.js";
import type { Aspa, Roa } from "../types.js";
import { ErrorCode, RtrError } from "./errors.js";

/** What a cache tells a router about time, in seconds (RFC 8210 §6). */
export interface Intervals {
  readonly refresh: number;
  readonly retry: number;
  readonly expire: number;
}

/** One PDU, as plain data. Octets are in hex. */
export type Pdu = { readonly version: number } & (
  | {
      readonly type: "serial-notify" | "serial-query";
      readonly session: number;
      readonly serial: number;
    }
  | { readonly type: "reset-query" | "cache-reset" }
  | { readonly type: "cache-response"; readonly session: number }
  | ({ readonly type: "prefix"; readonly announce: boolean } & Roa)
  | {
      readonly type: "end-of-data";
      readonly session: number;
      readonly serial: number;
      /** Version 0 has none. */
      readonly intervals?: Intervals;
    }
  | { readonly type: "router-key"; readonly announce: boolean; readonly data: string }
  | {
      readonly type: "error-report";
      readonly code: number;
      readonly pdu: string;
      readonly text: string;
    }
  | ({ readonly type: "aspa"; readonly announce: boolean } & Aspa)
);

/** The newest version that we speak. */
export const LATEST_VERSION = 2;
/** Version, type, two octets that depend on the type, and the length. */
export const HEADER_SIZE = 8;
const MAX_LENGTH = 0xffff;

/** The PDU types. */
export const PduType = {
  SERIAL_NOTIFY: 0,
  SERIAL_QUERY: 1,
  RESET_QUERY: 2,
  CACHE_RESPONSE: 3,
  IPV4_PREFIX: 4,
  IPV6_PREFIX: 6,
  END_OF_DATA: 7,
  CACHE_RESET: 8,
  ROUTER_KEY: 9,
  ERROR_REPORT: 10,
  ASPA: 11,
} as const;

interface Layout {
  readonly type: Pdu["type"];
  /** Its length, or with `grain` its least. */
  readonly size: number;
  readonly grain?: number;
  /** The first version that has it. */
  readonly since?: number;
}

const LAYOUTS: Readonly<Record<number, Layout | undefined>> = {
  [PduType.SERIAL_NOTIFY]: { type: "serial-notify", size: 12 },
  [PduType.SERIAL_QUERY]: { type: "serial-query", size: 12 },
  [PduType.RESET_QUERY]: { type: "reset-query", size: 8 },
  [PduType.CACHE_RESPONSE]: { type: "cache-response", size: 8 },
  [PduType.IPV4_PREFIX]: { type: "prefix", size: 20 },
  [PduType.IPV6_PREFIX]: { type: "prefix", size: 32 },
  [PduType.END_OF_DATA]: { type: "end-of-data", size: 24 },
  [PduType.CACHE_RESET]: { type: "cache-reset", size: 8 },
  [PduType.ROUTER_KEY]: { type: "router-key", size: 32, grain: 1, since: 1 },
  [PduType.ERROR_REPORT]: { type: "error-report", size: 16, grain: 1 },
  [PduType.ASPA]: { type: "aspa", size: 12, grain: 4, since: 2 },
};

function corrupt(message: string): RtrError {
  return new RtrError(ErrorCode.CORRUPT_DATA, message);
}

/** Checks the header at `offset`, and gives its PDU's layout. Throws an `RtrError`. */
export function checkHeader(octets: Uint8Array, offset: number): Layout {
  const version: number = octets[offset];
  const code: number = octets[offset + 1];
  const length: number = uint32At(octets, offset + 4);
  const layout: Layout | undefined = LAYOUTS[code];
  // RFC 8210 §7: an Error Report must be read in any version.
  if (version > LATEST_VERSION && code !== PduType.ERROR_REPORT) {
    throw new RtrError(ErrorCode.UNSUPPORTED_PROTOCOL_VERSION, `RTR has no version ${version}`);
  }
  if (!layout || version < (layout.since ?? 0)) {
    throw new RtrError(
      ErrorCode.UNSUPPORTED_PDU_TYPE,
      `version ${version} has no PDU type ${code}`,
    );
  }
  const size: number = code === PduType.END_OF_DATA && version === 0 ? 12 : layout.size;
  const fits: boolean = layout.grain
    ? length >= size && length <= MAX_LENGTH && length % layout.grain === 0
    : length === size;
  if (!fits) throw corrupt(`a PDU of the type ${layout.type} cannot have the length ${length}`);
  return layout;
}

function readRoa(octets: Uint8Array): Roa {
  const address: Uint8Array = octets.subarray(12, -4);
  try {
    checkLengths(octets[9], octets[10], address.length * 8);
  } catch (error: unknown) {
    throw error instanceof ValueError ? corrupt(error.message) : error;
  }
  const prefix: string = formatPrefix(prefixOf(address, octets[9]));
  return { prefix, maxLength: octets[10], as: uint32At(octets, octets.length - 4) };
}

function readReport(octets: Uint8Array): { pdu: string; text: string } {
  const textAt: number = 16 + uint32At(octets, 8);
  if (textAt > octets.length || textAt + uint32At(octets, textAt - 4) !== octets.length) {
    throw corrupt("the lengths within an Error Report do not add up");
  }
  const text: string = new TextDecoder().decode(octets.subarray(textAt));
  return { pdu: toHex(octets.subarray(12, textAt - 4)), text };
}

/** Reads exactly one PDU. Throws an `RtrError`. */
export function decodePdu(octets: Uint8Array): Pdu {
  if (octets.length < HEADER_SIZE) throw corrupt(`a PDU has at least ${HEADER_SIZE} octets`);
  const { type } = checkHeader(octets, 0);
  const word = (index: number): number => uint32At(octets, index * 4);
  if (word(1) !== octets.length) throw corrupt(`its length is ${octets.length}, not ${word(1)}`);
  const [version, session, announce] = [octets[0], uint16At(octets, 2), (octets[2] & 1) === 1];
  switch (type) {
    case "serial-notify":
    case "serial-query":
      return { version, type, session, serial: word(2) };
    case "reset-query":
    case "cache-reset":
      return { version, type };
    case "cache-response":
      return { version, type, session };
    case "prefix":
      return { version, type, announce: (octets[8] & 1) === 1, ...readRoa(octets) };
    case "end-of-data": {
      const intervals: Intervals = { refresh: word(3), retry: word(4), expire: word(5) };
      return { version, type, session, serial: word(2), ...(version > 0 && { intervals }) };
    }
    case "router-key":
      return { version, type, announce, data: toHex(octets.subarray(HEADER_SIZE)) };
    case "error-report":
      return { version, type, code: session, ...readReport(octets) };
    case "aspa": {
      const providers: number[] = [];
      for (let index = 3; index * 4 < octets.length; index++) providers.push(word(index));
      return { version, type, announce, customer: word(2), providers };
    }
  }
}

/** Appends what follows the header, and gives the type and the header's next two octets. */
function writeBody(out: OctetWriter, pdu: Pdu): [type: number, field: number] {
  switch (pdu.type) {
    case "serial-notify":
    case "serial-query":
      out.checked32("serial", pdu.serial);
      return [
        pdu.type === "serial-query" ? PduType.SERIAL_QUERY : PduType.SERIAL_NOTIFY,
        pdu.session,
      ];
    case "reset-query":
      return [PduType.RESET_QUERY, 0];
    case "cache-reset":
      return [PduType.CACHE_RESET, 0];
    case "cache-response":
      return [PduType.CACHE_RESPONSE, pdu.session];
    case "prefix": {
      const { family, address, length } = parsePrefix(pdu.prefix);
      checkLengths(length, pdu.maxLength, address.length * 8);
      out.uint8(Number(pdu.announce)).uint8(length).uint8(pdu.maxLength).uint8(0);
      out.octets(address).checked32("the AS", pdu.as);
      return [family === "ipv4" ? PduType.IPV4_PREFIX : PduType.IPV6_PREFIX, 0];
    }
    case "end-of-data":
      if (!pdu.intervals !== (pdu.version === 0)) {
        throw new ValueError("End of Data has intervals in every version but 0");
      }
      out.checked32("serial", pdu.serial);
      for (const name of ["refresh", "retry", "expire"] as const) {
        if (pdu.intervals) out.checked32(name, pdu.intervals[name]);
      }
      return [PduType.END_OF_DATA, pdu.session];
    case "router-key":
      out.octets(fromHex(pdu.data));
      return [PduType.ROUTER_KEY, Number(pdu.announce) << 8];
    case "error-report":
      for (const part of [fromHex(pdu.pdu), new TextEncoder().encode(pdu.text)]) {
        out.uint32(part.length).octets(part);
      }
      return [PduType.ERROR_REPORT, pdu.code];
    case "aspa":
      for (const as of [pdu.customer, ...pdu.providers]) out.checked32("an AS", as);
      return [PduType.ASPA, Number(pdu.announce) << 8];
    default:
      throw new ValueError(`RTR has no PDU of the type ${(pdu as Pdu).type}`);
  }
}

/** Writes one PDU. Throws a `ValueError`. */
export function encodePdu(pdu: Pdu): Uint8Array {
  const body: OctetWriter = new OctetWriter();
  const [type, field] = writeBody(body, pdu);
  const out: OctetWriter = new OctetWriter().checked8("version", pdu.version).uint8(type);
  out.checked16("the session or error code", field).uint32(HEADER_SIZE + body.length);
  return out.octets(body.view()).take();
}
