import { ValueError } from "@polybgp/core";
import { OctetQueue } from "../input/octet-queue.js";
import { counted } from "../words.js";
import type { Packet, RecordReader } from "./packet.js";
import { isPcap, PcapReader } from "./pcap.js";
import { isPcapng, PcapngReader } from "./pcapng.js";

/** Whether a pcap or pcapng file starts here. */
export function isCapture(octets: Uint8Array): boolean {
  return isPcap(octets) || isPcapng(octets);
}

/** A capture file that comes in pieces. It holds one record at most. */
export class CaptureFile {
  private readonly records: RecordReader;
  private readonly queue: OctetQueue = new OctetQueue();
  private size = 0;
  private fault?: { readonly cause: string; readonly offset: number };

  constructor(start: Uint8Array) {
    this.records = isPcap(start) ? new PcapReader() : new PcapngReader();
  }

  /** Why the file cannot be read to its end, if it ends here. */
  get damage(): string | undefined {
    if (this.fault) {
      const { cause, offset } = this.fault;
      const rest: string = counted(this.size - offset, "octet");
      return `${cause} (at octet ${offset}); the ${rest} from there on cannot be read`;
    }
    return this.queue.length > 0 ? `the file ends inside ${this.records.unfinished()}` : undefined;
  }

  /** The packets that a piece makes whole. */
  read(piece: Uint8Array): Packet[] {
    const { queue, records } = this;
    const packets: Packet[] = [];
    this.size += piece.length;
    if (this.fault) return packets;
    queue.add(piece);
    let offset: number = this.size - queue.length;
    try {
      for (;;) {
        const length: number = records.lengthOf(queue.octets);
        if (length > queue.length) break;
        const packet: Packet | undefined = records.read(queue.take(length));
        if (packet) packets.push(packet);
        offset += length;
      }
    } catch (error: unknown) {
      if (!(error instanceof ValueError)) throw error;
      this.fault = { cause: error.message, offset };
    }
    return packets;
  }
}
