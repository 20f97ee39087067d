/** A set of ids, at one bit each. */
export class IdSet<Id extends number = number> {
  private words: Int32Array = new Int32Array(8);

  has(id: Id): boolean {
    return id >>> 5 < this.words.length && (this.words[id >>> 5] & (1 << id)) !== 0;
  }

  add(id: Id): void {
    if (id >>> 5 >= this.words.length) {
      const words: Int32Array = new Int32Array((id >>> 5) * 2);
      words.set(this.words);
      this.words = words;
    }
    this.words[id >>> 5] |= 1 << id;
  }

  /** Removes an id that is in the set. */
  delete(id: Id): void {
    this.words[id >>> 5] &= ~(1 << id);
  }
}
