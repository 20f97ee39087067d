// The block-structured capture file. Each section has its own byte order and interfaces.

import { ValueError } from "@polybgp/core";
import { NO_OCTETS } from "@polybgp/core/toolkit";
import { MAX_RECORD, type Packet, type RecordReader, viewOf } from "./packet.js";

const SECTION_HEADER = 0x0a0d0d0a;
const INTERFACE_DESCRIPTION = 1;
const OBSOLETE_PACKET = 2;
const SIMPLE_PACKET = 3;
const ENHANCED_PACKET = 6;
/** Wireshark gives these a number too: journal entries, Sysdig events and custom blocks. */
const OTHER_RECORDS: readonly number[] = [9, 0x204, 0x216, 0x221, 0xbad, 0x40000bad];

const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const IF_TSRESOL = 9;
const IF_TSOFFSET = 14;

/** The type, and the length before and after the body. */
const BLOCK_OVERHEAD = 12;

interface Interface {
  readonly linkType: number;
  /** 0 for no limit. */
  readonly snapLength: number;
  ticksPerSecond: number;
  epoch: number;
}

function fixedPart(body: Uint8Array, length: number): DataView {
  if (body.length < length) throw new ValueError("a block is too short for its type");
  return viewOf(body);
}

/** Whether a pcapng file starts here. */
export function isPcapng(octets: Uint8Array): boolean {
  if (octets.length < BLOCK_OVERHEAD) return false;
  const view: DataView = viewOf(octets);
  // The section's type alone could be two blank lines of text.
  const magics: number[] = [view.getUint32(8, true), view.getUint32(8, false)];
  return view.getUint32(0) === SECTION_HEADER && magics.includes(BYTE_ORDER_MAGIC);
}

/** Reads the blocks of a pcapng file. */
export class PcapngReader implements RecordReader {
  private interfaces: Interface[] = [];
  private little = true;
  private count = 0;

  lengthOf(rest: Uint8Array): number {
    if (rest.length < BLOCK_OVERHEAD) return BLOCK_OVERHEAD;
    const view: DataView = viewOf(rest);
    if (view.getUint32(0) === SECTION_HEADER) {
      this.little = view.getUint32(8, true) === BYTE_ORDER_MAGIC;
    }
    const length: number = view.getUint32(4, this.little);
    if (length >= BLOCK_OVERHEAD && length <= MAX_RECORD && length % 4 === 0) return length;
    throw new ValueError(`a block gives its length as ${length}`);
  }

  read(block: Uint8Array): Packet | undefined {
    const view: DataView = viewOf(block);
    if (view.getUint32(block.length - 4, this.little) !== block.length) {
      throw new ValueError("the lengths before and after a block differ");
    }
    const type: number = view.getUint32(0, this.little);
    const body: Uint8Array = block.subarray(8, -4);
    if (type === SIMPLE_PACKET) return this.readSimplePacket(body);
    if (type === ENHANCED_PACKET || type === OBSOLETE_PACKET) return this.readPacket(type, body);
    if (OTHER_RECORDS.includes(type)) return { number: ++this.count, octets: NO_OCTETS };
    if (type === SECTION_HEADER) this.interfaces = [];
    if (type === INTERFACE_DESCRIPTION) this.readInterface(body);
    return undefined;
  }

  unfinished(): string {
    return `a block, after packet ${this.count}`;
  }

  private readInterface(body: Uint8Array): void {
    const view: DataView = fixedPart(body, 8);
    const described: Interface = {
      linkType: view.getUint16(0, this.little),
      snapLength: view.getUint32(4, this.little),
      ticksPerSecond: 1e6,
      epoch: 0,
    };
    for (let at = 8; at + 4 < body.length; ) {
      const code: number = view.getUint16(at, this.little);
      const value: number = at + 4;
      if (code === IF_TSRESOL) {
        described.ticksPerSecond = (body[value] & 0x80 ? 2 : 10) ** (body[value] & 0x7f);
      } else if (code === IF_TSOFFSET && value + 8 <= body.length) {
        described.epoch = Number(view.getBigInt64(value, this.little));
      }
      at = value + ((view.getUint16(at + 2, this.little) + 3) & ~3);
    }
    this.interfaces.push(described);
  }

  private readSimplePacket(body: Uint8Array): Packet {
    const sent: number = fixedPart(body, 4).getUint32(0, this.little);
    const { linkType, snapLength } = this.interfaceAt(0);
    // The block does not say how much was kept, and its padding is no part of the packet.
    const kept: number = Math.min(sent, snapLength || sent);
    return { number: ++this.count, linkType, octets: body.subarray(4, 4 + kept) };
  }

  private readPacket(type: number, body: Uint8Array): Packet {
    const { little } = this;
    const view: DataView = fixedPart(body, 20);
    const { linkType, ticksPerSecond, epoch } = this.interfaceAt(
      type === ENHANCED_PACKET ? view.getUint32(0, little) : view.getUint16(0, little),
    );
    const ticks: number = view.getUint32(4, little) * 2 ** 32 + view.getUint32(8, little);
    const end: number = 20 + view.getUint32(12, little);
    if (end > body.length) throw new ValueError("a packet is longer than its block");
    const time: number = epoch + ticks / ticksPerSecond;
    return { number: ++this.count, time, linkType, octets: body.subarray(20, end) };
  }

  private interfaceAt(index: number): Interface {
    if (index < this.interfaces.length) return this.interfaces[index];
    throw new ValueError(`a packet names interface ${index}, which is not described`);
  }
}
