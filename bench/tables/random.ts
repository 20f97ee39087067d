/** A seeded source of numbers, so that every run feeds the same octets. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  /** From 0 up to 1. */
  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits: number = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  }

  /** A whole number from `low` to `high`, both included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.next() * (high - low + 1));
  }

  /** One of the values, each with its share of 1. */
  pick(shares: readonly (readonly [value: number, share: number])[]): number {
    let left: number = this.next();
    for (const [value, share] of shares) {
      left -= share;
      if (left < 0) return value;
    }
    return shares[0][0];
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.next())) * Math.cos(2 * Math.PI * this.next());
  }

  shuffled(count: number): Int32Array {
    const order: Int32Array = new Int32Array(count);
    for (let at = 0; at < count; at++) {
      const other: number = this.between(0, at);
      order[at] = order[other];
      order[other] = at;
    }
    return order;
  }
}
