/** Which packet of a capture something came in. */
export interface Stamp {
  /** From 1, as Wireshark counts. */
  readonly number: number;
  /** Seconds since 1970, where the file has them. */
  readonly time?: number;
}

/** One captured frame. */
export interface Packet extends Stamp {
  /** A LINKTYPE value of tcpdump.org's registry. A record that is no frame has none. */
  readonly linkType?: number;
  readonly octets: Uint8Array;
}

/** The records of one kind of capture file, read in their order. Its methods throw a `ValueError`. */
export interface RecordReader {
  /** The length of the record that `rest` starts with, or the least that it needs to tell that. */
  lengthOf(rest: Uint8Array): number;
  read(record: Uint8Array): Packet | undefined;
  /** What a file lacks the end of if it stops here, such as `packet 3`. */
  unfinished(): string;
}

/** The longest record that is believed. Wireshark takes packets of up to 256 KiB. */
export const MAX_RECORD: number = 2 ** 24;

/** A view for reading numbers in either byte order. */
export function viewOf(octets: Uint8Array): DataView {
  return new DataView(octets.buffer, octets.byteOffset, octets.length);
}
