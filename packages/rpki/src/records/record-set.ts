import type { AsPath } from "@polybgp/core";
import { type Prefix, parsePrefix, uint32At } from "@polybgp/core/toolkit";
import type { Aspa, AspaState, PrefixWords, Records, Roa, RpkiState, Task } from "../types.js";
import { ascending, type Providers, verifyPath } from "./aspa.js";
import { checkCounts, RecordChanges } from "./changes.js";
import { RoaTable } from "./roa-table.js";
import { Field, inSlices, merge, ROWS_PER_BREATH, Rows, WITHDRAWN } from "./rows.js";

/** How many records there are. */
export interface RecordCounts {
  readonly roas: number;
  readonly ipv4: number;
  readonly ipv6: number;
  readonly aspas: number;
}

/** What some changes made of a set. */
export interface Applied {
  readonly records: RecordSet;
  /** They announced a record that was there, or withdrew one that was not. */
  readonly mismatch?: "duplicate" | "unknown";
}

/** `recordsOf` lists no more ROA payloads than this. */
const MAX_LISTED = 100;

function finish<Result>(task: Task<Result>): Result {
  for (;;) {
    const { done, value } = task.next();
    if (done) return value;
  }
}

function wordsOf(prefix: PrefixWords | string): PrefixWords {
  if (typeof prefix !== "string") return prefix;
  const { family, address, length }: Prefix = parsePrefix(prefix);
  const words: Int32Array = new Int32Array(address.length / 4);
  return {
    family,
    length,
    words: words.map((_: number, at: number): number => uint32At(address, at * 4)),
  };
}

/** Goes through the records of a map, with chances to pause. */
function* eachAspa<T>(
  map: ReadonlyMap<number, T>,
  visit: (as: number, value: T) => void,
): Task<void> {
  let count = 0;
  for (const [customer, providers] of map) {
    visit(customer, providers);
    if (++count % (ROWS_PER_BREATH / 16) === 0) yield undefined;
  }
}

/** Rows that the caller sorted, with only the last of those that are equal. */
function* lastWords(rows: Rows): Task<void> {
  const { words, stride, count } = rows;
  let kept = 0;
  yield* inSlices(count, (start: number, end: number): void => {
    for (let row: number = start; row < end; row++) {
      if (row + 1 < count && rows.compare(row, rows, row + 1) === 0) continue;
      if (kept < row) words.copyWithin(kept * stride, row * stride, (row + 1) * stride);
      kept++;
    }
  });
  rows.count = kept;
}

/** The rows of either table; or with `keepsShared` false, of only one of them. */
function* combine(a: RoaTable, b: RoaTable, keepsShared: boolean): Task<RoaTable> {
  if (a.rows.count === 0) return b;
  if (b.rows.count === 0 || (a === b && keepsShared)) return a;
  const rows: Rows = new Rows(a.rows.width, keepsShared ? Math.max(a.rows.count, b.rows.count) : 0);
  if (a !== b) {
    yield* merge(a.rows, b.rows, (inA: number, inB: number): void => {
      if (inA < 0) rows.push(b.rows, inB);
      else if (inB < 0 || keepsShared) rows.push(a.rows, inA);
    });
  }
  // Two caches mostly agree, and then need no third copy.
  return keepsShared && rows.count === a.rows.count ? a : yield* RoaTable.of(rows);
}

/**
 * RPKI records that never change, at 20 octets for an IPv4 ROA payload. Whatever makes another set
 * is a `Task`, so that a large one holds nothing else up.
 */
export class RecordSet {
  readonly size: RecordCounts;
  private readonly ipv4: RoaTable;
  private readonly ipv6: RoaTable;
  private readonly providers: Providers;

  /** A set of these records, made at once. Throws a `ValueError`. */
  static of({ roas = [], aspas = [] }: Partial<Records> = {}): RecordSet {
    const changes: RecordChanges = new RecordChanges();
    for (const roa of roas) changes.addRoa(roa);
    for (const aspa of aspas) changes.addAspa(aspa);
    const [ipv4, ipv6] = [1, 4].map(
      (width: number): RoaTable => finish(RoaTable.of(new Rows(width))),
    );
    return finish(new RecordSet(ipv4, ipv6, new Map()).apply(changes)).records;
  }

  private constructor(ipv4: RoaTable, ipv6: RoaTable, providers: Providers) {
    this.ipv4 = ipv4;
    this.ipv6 = ipv6;
    this.providers = providers;
    const [four, six] = [ipv4.rows.count, ipv6.rows.count];
    this.size = { roas: four + six, ipv4: four, ipv6: six, aspas: providers.size };
  }

  /** RFC 6811 §2. `originAs` is missing for a path that ends in an AS_SET. */
  originState(prefix: PrefixWords | string, originAs: number | undefined): RpkiState {
    const key: PrefixWords = wordsOf(prefix);
    return this.tableOf(key).stateOf(key, originAs);
  }

  /** The path is as it was received, from a provider or from any other kind of neighbour. */
  pathState(path: AsPath, from: "provider" | "other"): AspaState {
    return verifyPath(path, from === "provider", this.providers);
  }

  /** The ROA payloads that cover a prefix, up to 100, and the ASPA records of a path's ASes. */
  recordsOf(prefix: PrefixWords | string, path: AsPath): Records {
    const key: PrefixWords = wordsOf(prefix);
    const roas: Roa[] = [];
    for (const roa of this.tableOf(key).covering(key)) if (roas.push(roa) === MAX_LISTED) break;
    const aspas: Aspa[] = [...new Set(path.flat())].flatMap((customer: number): Aspa[] => {
      const providers: Uint32Array | undefined = this.providers.get(customer);
      return providers ? [{ customer, providers: [...providers] }] : [];
    });
    return { roas, aspas };
  }

  /** Whether any ROA payload covers a prefix. */
  covers(prefix: PrefixWords | string): boolean {
    const key: PrefixWords = wordsOf(prefix);
    return this.tableOf(key).covers(key);
  }

  /** Whether an AS has an ASPA record. */
  hasProviders(as: number): boolean {
    return this.providers.has(as);
  }

  /** This set after some changes, which it uses up. Throws a `ValueError` if it gets too large. */
  *apply(changes: RecordChanges): Task<Applied> {
    let mismatch: Applied["mismatch"];
    function* edit(table: RoaTable, edits: Rows): Task<RoaTable> {
      if (edits.count === 0) return table;
      yield* edits.sort();
      yield* lastWords(edits);
      const rows: Rows = new Rows(edits.width, table.rows.count + edits.count);
      yield* merge(table.rows, edits, (held: number, edit: number): void => {
        const isWithdrawn: boolean = edit >= 0 && edits.get(edit, Field.MAX_LENGTH) >= WITHDRAWN;
        if (edit < 0) rows.push(table.rows, held);
        else if (!isWithdrawn) rows.push(edits, edit);
        if (edit >= 0 && isWithdrawn === held < 0) mismatch = isWithdrawn ? "unknown" : "duplicate";
      });
      return yield* RoaTable.of(rows);
    }
    const ipv4: RoaTable = yield* edit(this.ipv4, changes.ipv4);
    const ipv6: RoaTable = yield* edit(this.ipv6, changes.ipv6);
    const providers: Map<number, Uint32Array> = new Map();
    let providerCount = 0;
    const keep = (customer: number, list: Uint32Array | undefined): void => {
      if (list) providers.set(customer, list);
      providerCount += list?.length ?? 0;
    };
    yield* eachAspa(this.providers, (customer: number, list: Uint32Array): void => {
      if (!changes.aspas.has(customer)) keep(customer, list);
    });
    yield* eachAspa(changes.aspas, keep);
    const records: RecordSet = new RecordSet(ipv4, ipv6, providers);
    checkCounts(records.size.roas, providers.size, providerCount);
    return { records, ...(mismatch && { mismatch }) };
  }

  /** The records of both sets. A customer has the providers that either names. */
  *union(other: RecordSet): Task<RecordSet> {
    const providers: Map<number, Uint32Array> = new Map();
    for (const { providers: each } of [this, other]) {
      yield* eachAspa(each, (customer: number, list: Uint32Array): void => {
        const known: Uint32Array | undefined = providers.get(customer);
        providers.set(customer, known ? ascending([...known, ...list]) : list);
      });
    }
    const ipv4: RoaTable = yield* combine(this.ipv4, other.ipv4, true);
    return new RecordSet(ipv4, yield* combine(this.ipv6, other.ipv6, true), providers);
  }

  /** The records that only one of the two sets has. */
  *difference(other: RecordSet): Task<RecordSet> {
    const providers: Map<number, Uint32Array> = new Map();
    for (const [one, another] of [
      [this, other],
      [other, this],
    ]) {
      yield* eachAspa(one.providers, (customer: number, list: Uint32Array): void => {
        const theirs: Uint32Array | undefined = another.providers.get(customer);
        if (list !== theirs && list.join() !== theirs?.join()) providers.set(customer, list);
      });
    }
    const ipv4: RoaTable = yield* combine(this.ipv4, other.ipv4, false);
    return new RecordSet(ipv4, yield* combine(this.ipv6, other.ipv6, false), providers);
  }

  private tableOf({ family }: PrefixWords): RoaTable {
    return family === "ipv4" ? this.ipv4 : this.ipv6;
  }
}
