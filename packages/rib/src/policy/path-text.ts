import { formatAsPath } from "@polybgp/core";
import {
  AS_SEQUENCE,
  AttributeCode,
  AttributeCursor,
  MAX_SEGMENT,
  readAsPath,
  uint32At,
} from "@polybgp/core/toolkit";

const SPACE: number = 0x20;
const ZERO: number = 0x30;

const cursor: AttributeCursor = new AttributeCursor();
const decoder: InstanceType<typeof TextDecoder> = new TextDecoder();
/** Filled from its end. It has room for a full segment of ten-digit numbers. */
const characters: Uint8Array = new Uint8Array(MAX_SEGMENT * 11);

/** The path of canonical attributes, as an `asPath` expression sees it. */
export function pathTextOf(octets: Uint8Array): string {
  cursor.over(octets).seek(AttributeCode.AS_PATH);
  const { valueStart, end, length } = cursor;
  const isOneSequence: boolean =
    octets[valueStart] === AS_SEQUENCE && length === 2 + octets[valueStart + 1] * 4;
  if (!isOneSequence) return formatAsPath(readAsPath(cursor.value()));
  // Nearly every path is one sequence, and this spares it a string for each AS.
  let first: number = characters.length;
  for (let at: number = end - 4; at > valueStart; at -= 4) {
    let as: number = uint32At(octets, at);
    do {
      const tens: number = (as / 10) >>> 0;
      characters[--first] = ZERO + as - tens * 10;
      as = tens;
    } while (as > 0);
    characters[--first] = SPACE;
  }
  return decoder.decode(characters.subarray(first + 1));
}
