/**
 * Numbers the prefixes of one table, for the listeners. It shares no code with the daemon that
 * it checks. The generated IPv6 prefixes differ within their first 48 bits.
 */
export class PrefixIndex {
  size: number = 0;
  readonly capacity: number;
  /** A slot is the first 32 bits, then the next 16 with the length and a marker bit. */
  private readonly slots: Int32Array;
  private readonly shift: number;

  constructor(most: number) {
    this.shift = Math.clz32(most * 1.5);
    this.capacity = 2 ** (32 - this.shift);
    this.slots = new Int32Array(this.capacity * 2);
  }

  /** The slot of the NLRI at `offset`, or -1 if it is not in the table and `add` is false. */
  slotOf(nlri: Uint8Array, offset: number, add: boolean = false): number {
    const length: number = nlri[offset];
    let high: number = 0;
    let low: number = 0;
    for (let at: number = 0; at * 8 < length; at++) {
      if (at < 4) high |= nlri[offset + 1 + at] << (24 - at * 8);
      else low |= nlri[offset + 1 + at] << (56 - at * 8);
    }
    return this.slot(high, low | 0x100 | length, add);
  }

  /** The slot of a network number, which has its class's length. */
  slotOfNetwork(network: number): number {
    const first: number = network >>> 24;
    const length: number = first < 128 ? 8 : first < 192 ? 16 : 24;
    return this.slot(network | 0, 0x100 | length, false);
  }

  private slot(high: number, low: number, add: boolean): number {
    const { slots, capacity } = this;
    let slot: number = Math.imul(high ^ Math.imul(low, 0x85ebca6b), 0x9e3779b1) >>> this.shift;
    for (; slots[slot * 2 + 1] !== 0; slot = (slot + 1) & (capacity - 1)) {
      if (slots[slot * 2] === high && slots[slot * 2 + 1] === low) return slot;
    }
    if (!add) return -1;
    slots[slot * 2] = high;
    slots[slot * 2 + 1] = low;
    this.size++;
    return slot;
  }
}
