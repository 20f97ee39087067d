const PAGE_BITS = 12;
const PAGE_SIZE: number = 1 << PAGE_BITS;

/** A further field that few records need. It is zero for the others, and takes no room there. */
export class Column<Id extends number> {
  private readonly pages: (Uint32Array | undefined)[] = [];

  get(id: Id): number {
    const page: number = id >>> PAGE_BITS;
    return page < this.pages.length ? (this.pages[page]?.[id & (PAGE_SIZE - 1)] ?? 0) : 0;
  }

  set(id: Id, value: number): void {
    if (value === this.get(id)) return;
    const page: number = id >>> PAGE_BITS;
    while (this.pages.length <= page) this.pages.push(undefined);
    this.pages[page] ??= new Uint32Array(PAGE_SIZE);
    this.pages[page][id & (PAGE_SIZE - 1)] = value;
  }
}
