// The classic capture file: a header of 24 octets, then a record for each packet.

import { type Capture, type Packet, viewOf } from "./packet.js";

const FILE_HEADER: number = 24;

interface Layout {
  readonly ticksPerSecond: number;
  readonly recordHeader: number;
}

const LAYOUTS: ReadonlyMap<number, Layout> = new Map([
  [0xa1b2c3d4, { ticksPerSecond: 1e6, recordHeader: 16 }],
  [0xa1b23c4d, { ticksPerSecond: 1e9, recordHeader: 16 }],
  // The patched libpcap of old Linux systems.
  [0xa1b2cd34, { ticksPerSecond: 1e6, recordHeader: 24 }],
]);

/** The packets of a pcap file, or nothing if it is not one. */
export function readPcap(file: Uint8Array): Capture | undefined {
  if (file.length < 4) return undefined;
  const view: DataView = viewOf(file);
  const little: boolean = file[0] !== 0xa1;
  const layout: Layout | undefined = LAYOUTS.get(view.getUint32(0, little));
  if (!layout) return undefined;
  const packets: Packet[] = [];
  if (file.length < FILE_HEADER) return { packets, damage: "the file ends inside its header" };
  // The upper bits tell of a frame check sequence, which IP's own length leaves out.
  const linkType: number = view.getUint32(20, little) & 0xffff;
  for (let at: number = FILE_HEADER; at < file.length; ) {
    const number: number = packets.length + 1;
    const start: number = at + layout.recordHeader;
    const end: number = start > file.length ? start : start + view.getUint32(at + 8, little);
    if (end > file.length) return { packets, damage: `the file ends inside packet ${number}` };
    const time: number =
      view.getUint32(at, little) + view.getUint32(at + 4, little) / layout.ticksPerSecond;
    packets.push({ number, time, linkType, octets: file.subarray(start, end) });
    at = end;
  }
  return { packets };
}
