/** One captured frame. */
export interface Packet {
  /** From 1, as Wireshark counts. */
  readonly number: number;
  /** Seconds since 1970, where the file has them. */
  readonly time?: number;
  /** A LINKTYPE value of tcpdump.org's registry. */
  readonly linkType: number;
  readonly octets: Uint8Array;
}

/** The whole packets of a file. */
export interface Capture {
  readonly packets: readonly Packet[];
  /** Why the file could not be read to its end. */
  readonly damage?: string;
}

/** A view for reading numbers in either byte order. */
export function viewOf(octets: Uint8Array): DataView {
  return new DataView(octets.buffer, octets.byteOffset, octets.length);
}
