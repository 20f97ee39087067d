import { formatAddress, wordMask } from "@polybgp/core/toolkit";
import type { PrefixWords, Roa, RpkiState, Task } from "../types.js";
import { Field, inSlices, type Rows } from "./rows.js";

const NO_ROW = -1;
/** A table this small is searched whole. */
const SMALL_TABLE = 256;
const SHELVES = 0x10000;
const MAX_AS = 0xffffffff;

/** The sorted ROA payloads of one family, and the way to those that cover a prefix. */
export class RoaTable {
  readonly rows: Rows;
  /** For each row, the last row of the nearest shorter prefix that covers it. */
  private readonly parents: Int32Array;
  /** For each value of an address's first 16 bits, the first row at or after it. */
  private readonly shelves: Int32Array | undefined;

  /** The rows must be sorted and distinct. */
  static *of(rows: Rows): Task<RoaTable> {
    const table: RoaTable = new RoaTable(rows);
    yield* inSlices(rows.count, (start: number, end: number): void => table.index(start, end));
    const { shelves } = table;
    for (let shelf = 0; shelves && shelf < SHELVES; shelf++) shelves[shelf + 1] += shelves[shelf];
    return table;
  }

  private constructor(rows: Rows) {
    this.rows = rows;
    this.parents = new Int32Array(rows.count);
    this.shelves = rows.count > SMALL_TABLE ? new Int32Array(SHELVES + 1) : undefined;
  }

  covers(prefix: PrefixWords): boolean {
    return this.nearest(prefix) !== NO_ROW;
  }

  /** RFC 6811 §2. No route matches a record of AS 0 (RFC 7607). */
  stateOf(prefix: PrefixWords, as: number | undefined): RpkiState {
    const { rows } = this;
    let last: number = this.nearest(prefix);
    if (last === NO_ROW) return "not-found";
    for (; as && last !== NO_ROW; last = this.parents[last]) {
      const row: number = rows.get(last, Field.AS) > as ? this.lastUpTo(last, as) : last;
      if (row === NO_ROW || rows.get(row, Field.AS) !== as) continue;
      if (rows.get(row, Field.MAX_LENGTH) >= prefix.length) return "valid";
    }
    return "invalid";
  }

  /** The records that cover a prefix, those of the longest prefix first. */
  *covering(prefix: PrefixWords): Generator<Roa> {
    for (let last: number = this.nearest(prefix); last !== NO_ROW; last = this.parents[last]) {
      for (let row: number = last; row >= 0 && this.sharePrefix(row, last); row--) {
        yield this.roaAt(row);
      }
    }
  }

  private roaAt(row: number): Roa {
    const { rows } = this;
    const address: DataView = new DataView(new ArrayBuffer(rows.width * 4));
    for (let word = 0; word < rows.width; word++) {
      address.setUint32(word * 4, rows.words[row * rows.stride + word]);
    }
    return {
      prefix: `${formatAddress(new Uint8Array(address.buffer))}/${rows.get(row, Field.LENGTH)}`,
      maxLength: rows.get(row, Field.MAX_LENGTH),
      as: rows.get(row, Field.AS),
    };
  }

  /**
   * The last row of the longest prefix that covers this one. Whatever covers it also covers the
   * row that sorts just before it, or is that row, so only that row's ancestors need a look.
   */
  private nearest({ words, length }: PrefixWords): number {
    const shelf: number = words[0] >>> 16;
    const start: number = this.shelves ? this.shelves[shelf] : 0;
    const end: number = this.shelves ? this.shelves[shelf + 1] : this.rows.count;
    let row: number = this.search(start, end, words, 0, length, MAX_AS);
    while (row !== NO_ROW && !this.holds(row, words, 0, length)) row = this.parents[row];
    return row;
  }

  /** Of the rows of one prefix, the last whose AS is at most this. It has the widest reach. */
  private lastUpTo(last: number, as: number): number {
    const { rows } = this;
    if (last === 0 || !this.sharePrefix(last - 1, last)) return NO_ROW;
    const length: number = rows.get(last, Field.LENGTH);
    const row: number = this.search(0, last, rows.words, last * rows.stride, length, as);
    return row !== NO_ROW && this.sharePrefix(row, last) ? row : NO_ROW;
  }

  /** The last row before `end` that sorts no later than a prefix and an AS. */
  private search(
    start: number,
    end: number,
    address: ArrayLike<number>,
    offset: number,
    length: number,
    as: number,
  ): number {
    const { words, width, stride } = this.rows;
    let low: number = start;
    for (let high: number = end; low < high; ) {
      const middle: number = (low + high) >>> 1;
      const at: number = middle * stride;
      let order = 0;
      for (let word = 0; word < width && order === 0; word++) {
        order = words[at + word] - (address[offset + word] >>> 0);
      }
      order ||= words[at + width + Field.LENGTH] - length || words[at + width + Field.AS] - as;
      if (order > 0) high = middle;
      else low = middle + 1;
    }
    return low - 1;
  }

  /** Whether a row's prefix is this one or covers it. */
  private holds(row: number, address: ArrayLike<number>, offset: number, length: number): boolean {
    const { words, stride } = this.rows;
    const own: number = this.rows.get(row, Field.LENGTH);
    if (own > length) return false;
    for (let word = 0; word * 32 < own; word++) {
      const differing: number = words[row * stride + word] ^ address[offset + word];
      if ((differing & wordMask(own - word * 32)) !== 0) return false;
    }
    return true;
  }

  private sharePrefix(a: number, b: number): boolean {
    const { rows } = this;
    const length: number = rows.get(b, Field.LENGTH);
    return (
      rows.get(a, Field.LENGTH) === length && this.holds(a, rows.words, b * rows.stride, length)
    );
  }

  private index(start: number, end: number): void {
    const { rows, parents, shelves } = this;
    for (let row: number = start; row < end; row++) {
      const at: number = row * rows.stride;
      const length: number = rows.get(row, Field.LENGTH);
      let parent: number = row - 1;
      while (parent !== NO_ROW && !this.holds(parent, rows.words, at, length)) {
        parent = parents[parent];
      }
      const isTwin: boolean = parent !== NO_ROW && rows.get(parent, Field.LENGTH) === length;
      parents[row] = isTwin ? parents[parent] : parent;
      if (shelves) shelves[(rows.words[at] >>> 16) + 1]++;
    }
  }
}
