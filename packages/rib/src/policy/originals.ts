import type { OctetWriter } from "@polybgp/core";
import { AttributeCursor, uint16At } from "@polybgp/core/toolkit";
import { HASH_SEED, HashIndex, mix } from "../store/hash-index.js";
import { OctetHeap } from "../store/octet-heap.js";
import { Records } from "../store/records.js";
import { AttributeEditor } from "./attribute-editor.js";
import { Scratch } from "./scratch.js";

// A patch has an entry for each attribute that differs: its code, one of these, its flags, a length
// of two octets, and for OTHER a value of that length.
const ABSENT = 0;
/** The changed value, less so many octets at its end. */
const SHORTER = 1;
const OTHER = 2;
const ENTRY_SIZE = 5;

// The fields of a patch.
const ADDRESS = 0;
const LENGTH = 1;
const HASH = 2;
const REFERENCES = 3;

const PAST_THE_END = 0x100;

const before: AttributeCursor = new AttributeCursor();
const after: AttributeCursor = new AttributeCursor();
const editor: AttributeEditor = new AttributeEditor();
const scratch: Scratch = new Scratch();

function nextCode(cursor: AttributeCursor): number {
  return cursor.next() ? cursor.code : PAST_THE_END;
}

/** Whether the changed value starts with the received one. */
function isExtended(): boolean {
  if (before.length > after.length) return false;
  const { octets, end } = before;
  const { octets: changed } = after;
  const shift: number = after.valueStart - before.valueStart;
  for (let at: number = before.valueStart; at < end; at++) {
    if (octets[at] !== changed[at + shift]) return false;
  }
  return true;
}

function writeEntry(code: number, kind: number, length: number): OctetWriter {
  const flags: number = kind === ABSENT ? 0 : before.flags;
  return scratch.out.uint8(code).uint8(kind).uint8(flags).uint16(length);
}

function writePatch(received: Uint8Array, changed: Uint8Array): void {
  scratch.reset();
  let old: number = nextCode(before.over(received));
  let now: number = nextCode(after.over(changed));
  while (old !== PAST_THE_END || now !== PAST_THE_END) {
    const code: number = Math.min(old, now);
    if (code !== old) {
      writeEntry(code, ABSENT, 0);
    } else if (code !== now || !isExtended()) {
      writeEntry(code, OTHER, before.length).octets(received, before.valueStart, before.end);
    } else if (before.length < after.length || before.flags !== after.flags) {
      writeEntry(code, SHORTER, after.length - before.length);
    }
    if (code === old) old = nextCode(before);
    if (code === now) now = nextCode(after);
  }
}

/**
 * The attributes that routes came with, each kept as its difference from what import made of it.
 * A policy changes most routes alike, so a few patches serve a whole table. Their ids are negative.
 */
export class Originals {
  private readonly records: Records = new Records(4);
  private readonly heap: OctetHeap = new OctetHeap();
  private readonly index: HashIndex = new HashIndex();

  get size(): number {
    return this.records.size;
  }

  /** The id of the way back from `changed`, with a reference that the caller must release. */
  intern(received: Uint8Array, changed: Uint8Array): number {
    const { records, heap, index } = this;
    writePatch(received, changed);
    const patch: Uint8Array = scratch.view();
    let hash: number = HASH_SEED;
    for (let at = 0; at < patch.length; at += 2) hash = mix(hash, patch[at] | (patch[at + 1] << 8));
    let id: number = index.first(hash);
    while (id !== 0 && !this.is(id, patch)) id = index.next(hash);
    if (id === 0) {
      id = records.allocate();
      records.set(id, ADDRESS, patch.length > 0 ? heap.store(patch) : 0);
      records.set(id, LENGTH, patch.length);
      records.set(id, HASH, hash);
      index.add(hash, id);
    }
    this.retain(-id);
    return -id;
  }

  retain(original: number): void {
    this.records.add(-original, REFERENCES, 1);
  }

  release(original: number): void {
    const { records } = this;
    const id: number = -original;
    if (records.add(id, REFERENCES, -1) > 0) return;
    const length: number = records.get(id, LENGTH);
    if (length > 0) this.heap.free(records.get(id, ADDRESS), length);
    this.index.remove(records.get(id, HASH), id);
    records.release(id);
  }

  /** The attributes as they were received, valid until the next call. */
  restore(original: number, changed: Uint8Array): Uint8Array {
    const length: number = this.records.get(-original, LENGTH);
    if (length === 0) return changed;
    const patch: Uint8Array = this.heap.view(this.records.get(-original, ADDRESS), length);
    editor.begin(changed);
    for (let at = 0; at < length; at += ENTRY_SIZE) {
      const [code, kind, flags] = [patch[at], patch[at + 1], patch[at + 2]];
      const size: number = uint16At(patch, at + 3);
      editor.take(code);
      if (kind === SHORTER) {
        const { valueStart, end } = editor.cursor;
        editor.put(code, end - size - valueStart, flags).octets(changed, valueStart, end - size);
      } else if (kind === OTHER) {
        editor.put(code, size, flags).octets(patch, at + ENTRY_SIZE, at + ENTRY_SIZE + size);
        at += size;
      }
    }
    return editor.finish();
  }

  private is(id: number, patch: Uint8Array): boolean {
    if (this.records.get(id, LENGTH) !== patch.length) return false;
    return patch.length === 0 || this.heap.holds(this.records.get(id, ADDRESS), patch);
  }
}
