const BLOCK_BITS = 12;

/** Prefix ids are marked, and their UPDATEs built, in blocks of this many. */
export const BLOCK_SIZE: number = 1 << BLOCK_BITS;

/** The parts of a mark: what the peer was last told of a prefix, and what it is owed. */
export const Mark = {
  NOTHING: 0,
  ADVERTISED: 1,
  /** From here up to the mask, the reasons for withholding. */
  WITHHELD: 2,
  OUTCOME: 0x0f,
  OWED: 0x10,
  /** The advertised route became unreachable, and must be reported so. */
  LOST: 0x20,
  /** The advertisement interval does not hold it back. */
  URGENT: 0x40,
  /** A route server's client was sent another path than the best. */
  ALTERNATE: 0x80,
  /** With ADD-PATH, which has no use for `ALTERNATE`: even unchanged paths are owed. */
  RESEND: 0x80,
} as const;

/** The block that holds a prefix id. */
export function blockOf(prefix: number): number {
  return prefix >>> BLOCK_BITS;
}

/** The place of a prefix id within its block. */
export function offsetOf(prefix: number): number {
  return prefix & (BLOCK_SIZE - 1);
}

/** The bits of a mark that nearly every prefix gets by with. */
const COMMON: number = Mark.ADVERTISED | Mark.OWED;
/** Of the two bits that each prefix has in a word, the one for `OWED`. */
const OWED_BITS: number = 0xaaaaaaaa | 0;

/**
 * One peer's marks for one block. They take two bits each, and an octet more only in a block where
 * some mark says more than advertised or owed.
 */
export class Marks {
  /** How many have `OWED`. The outbox keeps count. */
  owed = 0;
  private readonly pairs: Int32Array = new Int32Array(BLOCK_SIZE / 16);
  private rest: Uint8Array | undefined = undefined;

  get(offset: number): number {
    const pair: number = this.pairs[offset >> 4] >> (offset << 1);
    const common: number = (pair & 1) | ((pair & 2) << 3);
    return this.rest === undefined ? common : common | this.rest[offset];
  }

  set(offset: number, mark: number): void {
    const { pairs } = this;
    const pair: number = (mark & 1) | ((mark >> 3) & 2);
    pairs[offset >> 4] = (pairs[offset >> 4] & ~(3 << (offset << 1))) | (pair << (offset << 1));
    if (this.rest === undefined && (mark & ~COMMON) === 0) return;
    this.rest ??= new Uint8Array(BLOCK_SIZE);
    this.rest[offset] = mark & ~COMMON;
  }

  /** Sets `OWED`, and gives the mark as it was. */
  addOwed(offset: number): number {
    const before: number = this.get(offset);
    this.pairs[offset >> 4] |= 2 << (offset << 1);
    return before;
  }

  /** Whether every mark is the same as in another block, as far as that is quick to tell. */
  isPlainly(other: Marks): boolean {
    if (this.rest !== undefined || other.rest !== undefined) return false;
    for (let at = 0; at < this.pairs.length; at++) {
      if (this.pairs[at] !== other.pairs[at]) return false;
    }
    return true;
  }

  /** Lists the owed prefixes whose marks have a flag, from `first` on, and gives their number. */
  collect(first: number, flag: number, into: Int32Array): number {
    const { pairs } = this;
    let count = 0;
    for (let word = 0; word < pairs.length; word++) {
      for (let bits: number = pairs[word] & OWED_BITS; bits !== 0; bits &= bits - 1) {
        const offset: number = word * 16 + ((31 - Math.clz32(bits & -bits)) >> 1);
        if (flag === Mark.OWED || this.get(offset) & flag) into[count++] = first + offset;
      }
    }
    return count;
  }
}
