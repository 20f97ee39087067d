/**
 * Numbers the prefixes of one table, for the listeners. It shares no code with the daemon that
 * it checks. The generated IPv6 prefixes differ within their first 48 bits.
 */
export class PrefixIndex {
  size = 0;
  readonly capacity: number;
  /** By number: the first 32 bits, then the next 16 with the length and a marker bit. */
  private readonly keys: Int32Array;
  /** A hash table of numbers, each plus one. */
  private readonly slots: Int32Array;
  private readonly shift: number;
  private last = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
    this.keys = new Int32Array(capacity * 2 + 2);
    this.shift = Math.clz32(capacity * 2);
    this.slots = new Int32Array(2 ** (32 - this.shift));
  }

  /** The number of the NLRI at `offset`, or -1 if it is not in the table and `add` is false. */
  numberOf(nlri: Uint8Array, offset: number, add = false): number {
    const length: number = nlri[offset];
    let high = 0;
    let low = 0;
    for (let at = 0; at * 8 < length; at++) {
      if (at < 4) high |= nlri[offset + 1 + at] << (24 - at * 8);
      else low |= nlri[offset + 1 + at] << (56 - at * 8);
    }
    return this.find(high, low | 0x100 | length, add);
  }

  /** The number of a network, which has its class's length. */
  numberOfNetwork(network: number): number {
    const first: number = network >>> 24;
    const length: number = first < 128 ? 8 : first < 192 ? 16 : 24;
    return this.find(network | 0, 0x100 | length, false);
  }

  private is(number: number, high: number, low: number): boolean {
    return this.keys[number * 2] === high && this.keys[number * 2 + 1] === low;
  }

  private find(high: number, low: number, add: boolean): number {
    // The prefixes of one UPDATE mostly come in the order that they were fed in.
    if (this.is(this.last + 1, high, low)) return ++this.last;
    const { slots } = this;
    let slot: number = Math.imul(high ^ Math.imul(low, 0x85ebca6b), 0x9e3779b1) >>> this.shift;
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      this.last = slots[slot] - 1;
      if (this.is(this.last, high, low)) return this.last;
    }
    if (!add) return -1;
    this.keys.set([high, low], this.size * 2);
    slots[slot] = ++this.size;
    return this.size - 1;
  }
}
