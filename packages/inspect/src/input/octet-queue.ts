import { NO_OCTETS } from "@polybgp/core/toolkit";

/** Octets that have come and are not yet used. A view of them stays valid, whatever comes later. */
export class OctetQueue {
  private buffer: Uint8Array = NO_OCTETS;
  private start = 0;
  private end = 0;

  get length(): number {
    return this.end - this.start;
  }

  get octets(): Uint8Array {
    return this.buffer.subarray(this.start, this.end);
  }

  add(more: Uint8Array): void {
    if (this.end + more.length > this.buffer.length) {
      const { octets } = this;
      this.buffer = new Uint8Array(octets.length * 2 + more.length);
      this.buffer.set(octets);
      this.start = 0;
      this.end = octets.length;
    }
    this.buffer.set(more, this.end);
    this.end += more.length;
  }

  take(length: number): Uint8Array {
    const taken: Uint8Array = this.buffer.subarray(this.start, this.start + length);
    this.start += length;
    if (this.length === 0) [this.buffer, this.start, this.end] = [NO_OCTETS, 0, 0];
    return taken;
  }
}
