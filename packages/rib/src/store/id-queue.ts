/** Ids, first in and first out. */
export class IdQueue<Id extends number = number> {
  size = 0;
  private ring: Int32Array = new Int32Array(1024);
  private head = 0;

  push(id: Id): void {
    if (this.size === this.ring.length) this.grow();
    this.ring[(this.head + this.size++) & (this.ring.length - 1)] = id;
  }

  shift(): Id {
    const id = this.ring[this.head] as Id;
    this.head = (this.head + 1) & (this.ring.length - 1);
    this.size--;
    return id;
  }

  private grow(): void {
    const ring: Int32Array = new Int32Array(this.size * 2);
    ring.set(this.ring.subarray(this.head));
    ring.set(this.ring.subarray(0, this.head), this.size - this.head);
    this.ring = ring;
    this.head = 0;
  }
}
