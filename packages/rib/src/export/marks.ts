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

/** The bits of a mark that have planes. The lowest also serves the outcomes that are odd. */
const COMMON: number = Mark.ADVERTISED | Mark.OWED;
const WORDS: number = BLOCK_SIZE / 32;
const PLANES_PER_PAGE = 128;
/** Stands in for a plane in which no bit is set. It is never written to. */
const EMPTY: Int32Array = new Int32Array(WORDS);
/** Planes of zeros, cut from shared pages, since a buffer for each would nearly double their cost. */
const spare: Int32Array[] = [];

function takePlane(): Int32Array {
  if (spare.length === 0) {
    const page: Int32Array = new Int32Array(WORDS * PLANES_PER_PAGE);
    for (let at = 0; at < page.length; at += WORDS) spare.push(page.subarray(at, at + WORDS));
  }
  return spare.pop() ?? new Int32Array(WORDS);
}

function isSame(a: Int32Array, b: Int32Array): boolean {
  for (let at = 0; a !== b && at < WORDS; at++) if (a[at] !== b[at]) return false;
  return true;
}

/**
 * One peer's marks for one block: a plane of bits for `ADVERTISED`, another only while something
 * is owed, and an octet for each prefix only once some mark says more than those.
 */
export class Marks {
  /** How many have `OWED`. The outbox keeps count. */
  owed = 0;
  private sentBits: Int32Array = EMPTY;
  private owedBits: Int32Array = EMPTY;
  private rest: Uint8Array | undefined = undefined;

  get(offset: number): number {
    const common: number =
      ((this.sentBits[offset >> 5] >> offset) & 1) * Mark.ADVERTISED +
      ((this.owedBits[offset >> 5] >> offset) & 1) * Mark.OWED;
    return this.rest === undefined ? common : common | this.rest[offset];
  }

  set(offset: number, mark: number): void {
    const word: number = offset >> 5;
    if (mark & Mark.ADVERTISED) {
      if (this.sentBits === EMPTY) this.sentBits = takePlane();
      this.sentBits[word] |= 1 << offset;
    } else if (this.sentBits !== EMPTY) {
      this.sentBits[word] &= ~(1 << offset);
    }
    if (mark & Mark.OWED) this.addOwed(offset);
    else if (this.owedBits !== EMPTY) this.owedBits[word] &= ~(1 << offset);
    if (this.rest === undefined && (mark & ~COMMON) === 0) return;
    this.rest ??= new Uint8Array(BLOCK_SIZE);
    this.rest[offset] = mark & ~COMMON;
  }

  addOwed(offset: number): void {
    if (this.owedBits === EMPTY) this.owedBits = takePlane();
    this.owedBits[offset >> 5] |= 1 << offset;
  }

  /** Gives back the plane of what is owed, and with `all`, that of what is advertised too. */
  release(all: boolean): void {
    if (this.owedBits !== EMPTY) spare.push(this.owedBits.fill(0));
    this.owedBits = EMPTY;
    if (!all) return;
    if (this.sentBits !== EMPTY) spare.push(this.sentBits.fill(0));
    this.sentBits = EMPTY;
  }

  /** Whether every mark is the same as in another block, as far as that is quick to tell. */
  isPlainly(other: Marks): boolean {
    if (this.rest !== undefined || other.rest !== undefined) return false;
    return isSame(this.owedBits, other.owedBits) && isSame(this.sentBits, other.sentBits);
  }

  /** Lists the owed prefixes whose marks have a flag, from `first` on, and gives their number. */
  collect(first: number, flag: number, into: Int32Array): number {
    const { owedBits } = this;
    let count = 0;
    for (let word = 0; word < WORDS; word++) {
      for (let bits: number = owedBits[word]; bits !== 0; bits &= bits - 1) {
        const offset: number = word * 32 + 31 - Math.clz32(bits & -bits);
        if (flag === Mark.OWED || this.get(offset) & flag) into[count++] = first + offset;
      }
    }
    return count;
  }
}
