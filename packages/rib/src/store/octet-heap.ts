const PAGE_BITS: number = 20;
const UNIT_BITS: number = 3;
const UNITS_PER_PAGE: number = 1 << (PAGE_BITS - UNIT_BITS);

/** The longest run that the heap can hold. */
export const MAX_RUN: number = 1 << (PAGE_BITS - 1);

/** Long runs are rounded up to an eighth of their size, so that there are few sizes to reuse. */
function unitsFor(length: number): number {
  const units: number = (length + 7) >>> UNIT_BITS;
  const grain: number = 1 << Math.max(0, 28 - Math.clz32(units));
  return (units + grain - 1) & -grain;
}

/** Runs of octets in large pages, named by address. A freed run serves the next of its size. */
export class OctetHeap {
  private readonly pages: Uint8Array[] = [];
  private readonly freeBySize: Map<number, number[]> = new Map();
  private top = 0;

  /** Stores a copy, and gives its address. */
  store(octets: Uint8Array): number {
    const units: number = unitsFor(octets.length);
    const address: number = this.freeBySize.get(units)?.pop() ?? this.extend(units);
    this.page(address).set(octets, this.offset(address));
    return address;
  }

  free(address: number, length: number): void {
    const units: number = unitsFor(length);
    const free: number[] | undefined = this.freeBySize.get(units);
    if (free) free.push(address);
    else this.freeBySize.set(units, [address]);
  }

  view(address: number, length: number): Uint8Array {
    const start: number = this.offset(address);
    return this.page(address).subarray(start, start + length);
  }

  /** Whether the run at an address starts with these octets. */
  holds(address: number, octets: Uint8Array): boolean {
    const page: Uint8Array = this.page(address);
    const start: number = this.offset(address);
    for (let at = 0; at < octets.length; at++) {
      if (page[start + at] !== octets[at]) return false;
    }
    return true;
  }

  private page(address: number): Uint8Array {
    return this.pages[address >>> (PAGE_BITS - UNIT_BITS)];
  }

  private offset(address: number): number {
    return (address & (UNITS_PER_PAGE - 1)) << UNIT_BITS;
  }

  private extend(units: number): number {
    const end: number = this.pages.length * UNITS_PER_PAGE;
    if (this.top + units > end) {
      this.top = end;
      // Filled for the same reason as the pages of `Records`.
      this.pages.push(new Uint8Array(1 << PAGE_BITS).fill(0));
    }
    this.top += units;
    return this.top - units;
  }
}
