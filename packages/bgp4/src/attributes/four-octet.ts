// Four-octet AS numbers across a link that has only two (RFC 6793 §4.2).

import type { AsPath, OctetWriter } from "@polybgp/core";
import {
  AS_SEQUENCE,
  confedEnd,
  mergeAs4Path,
  narrowAs,
  readAsPath,
  uint16At,
  uint32At,
  writeAsPath,
} from "@polybgp/core/toolkit";
import type { AsWidth } from "../edition.js";

export function asAt(octets: Uint8Array, offset: number, width: AsWidth): number {
  return width === 4 ? uint32At(octets, offset) : uint16At(octets, offset);
}

/** Appends well-formed segments in the other width. True if an AS had to become AS_TRANS. */
export function convertPath(
  out: OctetWriter,
  octets: Uint8Array,
  start: number,
  end: number,
  from: AsWidth,
): boolean {
  let lossy = false;
  for (let at: number = start; at < end; ) {
    const segmentEnd: number = at + 2 + octets[at + 1] * from;
    out.uint16(uint16At(octets, at));
    for (at += 2; at < segmentEnd; at += from) {
      const as: number = asAt(octets, at, from);
      if (from === 2) out.uint32(as);
      else out.uint16(narrowAs(as));
      lossy ||= as > 0xffff;
    }
  }
  return lossy;
}

/** An AS4_PATH without the confederation segments that §6 discards. */
function readAs4Path(value: Uint8Array): AsPath {
  const path: AsPath[] = [];
  for (let at = 0; at < value.length; ) {
    const end: number = at + 2 + value[at + 1] * 4;
    if (value[at] <= AS_SEQUENCE) path.push(readAsPath(value.subarray(at, end)));
    at = end;
  }
  return path.flat();
}

/** Appends the path that the values of AS_PATH and AS4_PATH give together (§4.2.3). */
export function mergePaths(out: OctetWriter, asPath: Uint8Array, as4Path: Uint8Array): void {
  convertPath(out, asPath, 0, confedEnd(asPath, 0, asPath.length, 2), 2);
  writeAsPath(out, mergeAs4Path(readAsPath(asPath, 2), readAs4Path(as4Path)));
}
