// The classic capture file: a header of 24 octets, then a record for each packet.

import { ValueError } from "@polybgp/core";
import { MAX_RECORD, type Packet, type RecordReader, viewOf } from "./packet.js";

const FILE_HEADER = 24;
const MAJOR_VERSION = 2;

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

function isLittleEndian(header: Uint8Array): boolean {
  return header[0] !== 0xa1;
}

function layoutOf(header: Uint8Array): Layout | undefined {
  if (header.length < 4) return undefined;
  return LAYOUTS.get(viewOf(header).getUint32(0, isLittleEndian(header)));
}

/** Whether a pcap file starts here. */
export function isPcap(octets: Uint8Array): boolean {
  return layoutOf(octets) !== undefined;
}

/** Reads one pcap file, or several that were joined with cat. */
export class PcapReader implements RecordReader {
  private file?: Layout & { readonly little: boolean; readonly linkType: number };
  private count = 0;

  lengthOf(rest: Uint8Array): number {
    const { file } = this;
    if (!file) return FILE_HEADER;
    if (rest.length < file.recordHeader) return file.recordHeader;
    if (this.isHeader(rest)) return FILE_HEADER;
    const length: number = viewOf(rest).getUint32(8, file.little);
    if (length <= MAX_RECORD) return file.recordHeader + length;
    throw new ValueError(`packet ${this.count + 1} gives its length as ${length}`);
  }

  read(record: Uint8Array): Packet | undefined {
    const view: DataView = viewOf(record);
    if (!this.file || this.isHeader(record)) {
      const little: boolean = isLittleEndian(record);
      // The upper bits tell of a frame check sequence, which IP's own length leaves out.
      const linkType: number = view.getUint32(20, little) & 0xffff;
      this.file = { ...(layoutOf(record) as Layout), little, linkType };
      return undefined;
    }
    const { little, linkType, ticksPerSecond, recordHeader } = this.file;
    const time: number = view.getUint32(0, little) + view.getUint32(4, little) / ticksPerSecond;
    return { number: ++this.count, time, linkType, octets: record.subarray(recordHeader) };
  }

  unfinished(): string {
    return this.file ? `packet ${this.count + 1}` : "its header";
  }

  private isHeader(rest: Uint8Array): boolean {
    return isPcap(rest) && viewOf(rest).getUint16(4, isLittleEndian(rest)) === MAJOR_VERSION;
  }
}
