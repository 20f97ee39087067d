// The block-structured capture file. Each section has its own byte order and interfaces.

import { ValueError } from "@polybgp/core";
import { type Capture, type Packet, viewOf } from "./packet.js";

const SECTION_HEADER: number = 0x0a0d0d0a;
const INTERFACE_DESCRIPTION: number = 1;
const OBSOLETE_PACKET: number = 2;
const SIMPLE_PACKET: number = 3;
const ENHANCED_PACKET: number = 6;

const BYTE_ORDER_MAGIC: number = 0x1a2b3c4d;
const IF_TSRESOL: number = 9;
const IF_TSOFFSET: number = 14;

/** The type, and the length before and after the body. */
const BLOCK_OVERHEAD: number = 12;

interface Interface {
  readonly linkType: number;
  ticksPerSecond: number;
  epoch: number;
}

class BlockReader {
  readonly packets: Packet[] = [];
  private interfaces: Interface[] = [];
  private little = true;

  /** Reads the block at the start of `rest`, and gives its length. Throws a `ValueError`. */
  read(rest: Uint8Array): number {
    if (rest.length < BLOCK_OVERHEAD) throw new ValueError("the file ends inside a block");
    const view: DataView = viewOf(rest);
    const type: number = view.getUint32(0, this.little);
    if (type === SECTION_HEADER) {
      this.little = view.getUint32(8, true) === BYTE_ORDER_MAGIC;
      this.interfaces = [];
    }
    const length: number = view.getUint32(4, this.little);
    if (length < BLOCK_OVERHEAD || length % 4 !== 0) {
      throw new ValueError(`a block gives its length as ${length}`);
    }
    if (length > rest.length) throw new ValueError("the file ends inside a block");
    const body: Uint8Array = rest.subarray(8, length - 4);
    if (type === INTERFACE_DESCRIPTION) this.readInterface(body);
    else if (type === SIMPLE_PACKET) this.readSimplePacket(body);
    else if (type === ENHANCED_PACKET || type === OBSOLETE_PACKET) this.readPacket(type, body);
    return length;
  }

  private readInterface(body: Uint8Array): void {
    const view: DataView = fixedPart(body, 8);
    const linkType: number = view.getUint16(0, this.little);
    const described: Interface = { linkType, ticksPerSecond: 1e6, epoch: 0 };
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

  private readSimplePacket(body: Uint8Array): void {
    const length: number = fixedPart(body, 4).getUint32(0, this.little);
    const { linkType } = this.interfaceAt(0);
    const octets: Uint8Array = body.subarray(4, 4 + length);
    this.packets.push({ number: this.packets.length + 1, linkType, octets });
  }

  private readPacket(type: number, body: Uint8Array): void {
    const { little } = this;
    const view: DataView = fixedPart(body, 20);
    const { linkType, ticksPerSecond, epoch } = this.interfaceAt(
      type === ENHANCED_PACKET ? view.getUint32(0, little) : view.getUint16(0, little),
    );
    const ticks: number = view.getUint32(4, little) * 2 ** 32 + view.getUint32(8, little);
    const end: number = 20 + view.getUint32(12, little);
    if (end > body.length) throw new ValueError("a packet is longer than its block");
    const time: number = epoch + ticks / ticksPerSecond;
    const octets: Uint8Array = body.subarray(20, end);
    this.packets.push({ number: this.packets.length + 1, time, linkType, octets });
  }

  private interfaceAt(index: number): Interface {
    if (index < this.interfaces.length) return this.interfaces[index];
    throw new ValueError(`a packet names interface ${index}, which is not described`);
  }
}

function fixedPart(body: Uint8Array, length: number): DataView {
  if (body.length < length) throw new ValueError("a block is too short for its type");
  return viewOf(body);
}

/** The packets of a pcapng file, or nothing if it is not one. */
export function readPcapng(file: Uint8Array): Capture | undefined {
  if (file.length < BLOCK_OVERHEAD) return undefined;
  const view: DataView = viewOf(file);
  // The section's type alone could be two blank lines of text.
  const magics: number[] = [view.getUint32(8, true), view.getUint32(8, false)];
  if (view.getUint32(0) !== SECTION_HEADER || !magics.includes(BYTE_ORDER_MAGIC)) return undefined;
  const reader: BlockReader = new BlockReader();
  const { packets } = reader;
  let at = 0;
  try {
    while (at < file.length) at += reader.read(file.subarray(at));
  } catch (error: unknown) {
    if (!(error instanceof ValueError)) throw error;
    return { packets, damage: `${error.message} (at octet ${at}, after packet ${packets.length})` };
  }
  return { packets };
}
