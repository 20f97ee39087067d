/** A set of ids, at one bit for each in the stretch that they span. */
export class IdSet<Id extends number = number> {
  private words: Int32Array = new Int32Array(0);
  /** Which word of all ids `words` starts with. */
  private first = 0;

  has(id: Id): boolean {
    const at: number = (id >>> 5) - this.first;
    return at >= 0 && at < this.words.length && (this.words[at] & (1 << id)) !== 0;
  }

  add(id: Id): void {
    const word: number = id >>> 5;
    if (word < this.first || word >= this.first + this.words.length) this.widen(word);
    this.words[word - this.first] |= 1 << id;
  }

  /** Removes an id that is in the set. */
  delete(id: Id): void {
    this.words[(id >>> 5) - this.first] &= ~(1 << id);
  }

  /** At least doubles the stretch, on the side that a word lies on. */
  private widen(word: number): void {
    const { length } = this.words;
    if (length === 0) this.first = word;
    const isBelow: boolean = word < this.first;
    const first: number = isBelow ? Math.max(0, word - length) : this.first;
    const words: Int32Array = new Int32Array((isBelow ? this.first : word + 8) + length - first);
    words.set(this.words, this.first - first);
    this.words = words;
    this.first = first;
  }
}
