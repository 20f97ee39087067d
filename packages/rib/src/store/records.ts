/** The id that no record has. */
export const NONE: number = 0;

const PAGE_BITS: number = 12;
const PAGE_SIZE: number = 1 << PAGE_BITS;

/**
 * Records of a few 32-bit fields, named by small ids that are reused. They lie in pages, so that
 * growing copies nothing and leaves nothing for the collector.
 */
export class Records {
  size = 0;
  /** One past the highest id ever given out. */
  end = 1;
  private readonly width: number;
  private readonly pages: Int32Array[] = [];
  /** Free records are chained through their first field. */
  private firstFree: number = NONE;

  constructor(width: number) {
    this.width = width;
    this.addPage();
  }

  get(id: number, field: number): number {
    return this.pages[id >>> PAGE_BITS][(id & (PAGE_SIZE - 1)) * this.width + field];
  }

  set(id: number, field: number, value: number): void {
    this.pages[id >>> PAGE_BITS][(id & (PAGE_SIZE - 1)) * this.width + field] = value;
  }

  /** Adds to a field, and gives the sum. */
  add(id: number, field: number, amount: number): number {
    const page: Int32Array = this.pages[id >>> PAGE_BITS];
    const at: number = (id & (PAGE_SIZE - 1)) * this.width + field;
    page[at] += amount;
    return page[at];
  }

  /** A record whose fields are all zero. */
  allocate(): number {
    this.size++;
    const id: number = this.firstFree;
    if (id === NONE) {
      if (this.end % PAGE_SIZE === 0) this.addPage();
      return this.end++;
    }
    this.firstFree = this.get(id, 0);
    this.set(id, 0, 0);
    return id;
  }

  release(id: number): void {
    for (let field = 1; field < this.width; field++) this.set(id, field, 0);
    this.set(id, 0, this.firstFree);
    this.firstFree = id;
    this.size--;
  }

  /** Filling takes the page faults together: one by one, they would undo what is fetched ahead. */
  private addPage(): void {
    this.pages.push(new Int32Array(PAGE_SIZE * this.width).fill(0));
  }
}
