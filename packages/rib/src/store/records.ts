import { NONE } from "./ids.js";

const PAGE_BITS: number = 12;
const PAGE_SIZE: number = 1 << PAGE_BITS;

/**
 * Records of a few 32-bit fields, named by small ids that are reused. They lie in pages, so that
 * growing copies nothing and leaves nothing for the collector.
 */
export class Records<Id extends number = number> {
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

  get(id: Id, field: number): number {
    return this.pages[id >>> PAGE_BITS][(id & (PAGE_SIZE - 1)) * this.width + field];
  }

  set(id: Id, field: number, value: number): void {
    this.pages[id >>> PAGE_BITS][(id & (PAGE_SIZE - 1)) * this.width + field] = value;
  }

  /** Adds to a field, and gives the sum. */
  add(id: Id, field: number, amount: number): number {
    const page: Int32Array = this.pages[id >>> PAGE_BITS];
    const at: number = (id & (PAGE_SIZE - 1)) * this.width + field;
    page[at] += amount;
    return page[at];
  }

  /** A record whose fields are all zero. */
  allocate(): Id {
    this.size++;
    const id = this.firstFree as Id;
    if (this.firstFree === NONE) {
      if (this.end % PAGE_SIZE === 0) this.addPage();
      return this.end++ as Id;
    }
    this.firstFree = this.get(id, 0);
    this.set(id, 0, 0);
    return id;
  }

  release(id: Id): void {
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
