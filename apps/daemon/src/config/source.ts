import { isMapping } from "@polybgp/speaker/toolkit";
import {
  type Alias,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type Node,
  visit,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { decodeText } from "./text.js";
import { MAX_DEPTH, MAX_FAULTS, MAX_VALUES, pastLimit } from "./yaml-limits.js";
import { NO_NEGATION, parseYaml, type Syntax } from "./yaml-syntax.js";

const MAX_TEXT: number = 32 * 1024 * 1024;
/** So much of a line is searched for the cause of a fault. */
const NEARBY = 200;

/** A place in a file, or the file as a whole. */
export interface Position {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** Something that is wrong at a place. */
export interface Fault extends Position {
  readonly message: string;
}

/** Where a key and its value stand. */
export interface Place {
  readonly source: Source;
  /** The key as it is written, or the index. */
  readonly name: string | number;
  readonly key: number;
  readonly value: number;
}

/** What the files of one configuration share. */
export class Ledger {
  /** For each list and mapping, the places of its members by index or by key in lower case. */
  readonly places: WeakMap<object, Map<string | number, Place>> = new WeakMap();
  readonly faults: Fault[] = [];
  values = 0;
  characters = 0;
  isPastLimit = false;
}

function offsetOf(node: unknown, fallback = 0): number {
  return (node as Node | null)?.range?.[0] ?? fallback;
}

/** A position as `file:line:column`. */
export function formatPosition({ file, line, column }: Position): string {
  return [file, line, column].filter(Boolean).join(":");
}

/**
 * One YAML file as plain data. Every scalar is text, for its declaration to read: only so is the
 * AS number 1.10 told from 1.1, and +50 from 50.
 */
export class Source {
  readonly file: string;
  /** It is no Unicode, so its code page had to be guessed. */
  readonly guessed: boolean;
  /** Not to be trusted if the ledger has faults. */
  readonly data: unknown;
  private readonly text: string;
  private readonly ledger: Ledger;
  private readonly targets: Map<Alias, Node | undefined> = new Map();
  private lineStarts: number[] | undefined;

  constructor(file: string, octets: Uint8Array, ledger: Ledger) {
    const { text, guessed } = decodeText(octets);
    [this.file, this.text, this.guessed, this.ledger] = [file, text, guessed, ledger];
    const { root, faults }: Syntax = parseYaml(text);
    for (const { offset, message } of faults) this.fault(offset, message);
    if (faults.length > 0) return;
    this.findAnchors(root as Node);
    this.data = this.read(root, 0) ?? this.readMapping({ items: [] }, 0);
  }

  position(offset: number): Position {
    this.lineStarts ??= this.findLines();
    let [low, high] = [0, this.lineStarts.length];
    while (high - low > 1) {
      const middle: number = (low + high) >> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle;
    }
    return { file: this.file, line: low + 1, column: offset - this.lineStarts[low] + 1 };
  }

  private findLines(): number[] {
    const starts: number[] = [0];
    for (let at = 0; at < this.text.length; at++) if (this.text[at] === "\n") starts.push(at + 1);
    return starts;
  }

  private fault(offset: number, message: string): void {
    if (this.ledger.faults.length > 100 * MAX_FAULTS) return;
    const before: string = this.text
      .slice(Math.max(0, offset - NEARBY), offset)
      .replace(/.*\n/s, "");
    const after: string = this.text.slice(offset, offset + NEARBY).split("\n")[0];
    const endpoint: string | undefined = /(?<!["'])\[[\da-f]*:[\w:.%-]*\]:\d+/i.exec(
      before + after,
    )?.[0];
    let advice: string | undefined =
      endpoint && `YAML reads brackets as a list; quote the address: "${endpoint}"`;
    // The parser's words may quote the line.
    if (/password\s*["']?\s*:/i.test(before + after.slice(0, 10))) {
      advice = "this line is not valid YAML; write password: 'in single quotes'";
    }
    const isLimit: boolean = message.includes("past the limit");
    this.ledger.faults.push({
      ...this.position(offset),
      message: isLimit ? message : (advice ?? message),
    });
  }

  private findAnchors(root: Node | null): void {
    if (!this.text.includes("*")) return;
    const anchors: Map<string, Node> = new Map();
    visit(root, {
      Node: (_key: unknown, node: Node): void => {
        if (isAlias(node)) this.targets.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }

  /** Counts a value, and tells whether the limits allow it. */
  private admits(node: unknown, depth: number): boolean {
    const { ledger } = this;
    if (ledger.isPastLimit) return false;
    let limit: string | undefined;
    if (++ledger.values > MAX_VALUES) limit = `${MAX_VALUES} values`;
    if (ledger.characters > MAX_TEXT) limit = `${MAX_TEXT >> 20} MiB of text`;
    if (depth > MAX_DEPTH) limit = `${MAX_DEPTH} levels`;
    if (!limit) return true;
    const { offset, message } = pastLimit(offsetOf(node), limit);
    this.fault(offset, `${this.targets.size > 0 ? "with its aliases expanded, " : ""}${message}`);
    ledger.isPastLimit = true;
    return false;
  }

  private read(node: unknown, depth: number): unknown {
    if (!this.admits(node, depth)) return null;
    if (isAlias(node)) {
      const target: Node | undefined = this.targets.get(node);
      const advice = "quote a value that starts with *";
      if (!target)
        this.fault(offsetOf(node), `no anchor &${node.source} comes before this alias; ${advice}`);
      return this.read(target, depth + 1);
    }
    if ((node as Node | null)?.tag === "!") this.fault(offsetOf(node), NO_NEGATION);
    if (isMap(node)) return this.readMapping(node, depth + 1);
    if (isSeq(node)) return this.readList(node, depth + 1);
    if (!isScalar(node)) return null;
    const text = String(node.value ?? "");
    this.ledger.characters += text.length;
    return node.type === "PLAIN" && /^(|~|null)$/i.test(text) ? null : text;
  }

  private readList(node: YAMLSeq, depth: number): unknown[] {
    const places: Map<number, Place> = new Map();
    const list: unknown[] = node.items.map((item: unknown, name: number): unknown => {
      places.set(name, { source: this, name, key: offsetOf(item), value: offsetOf(item) });
      return this.read(item, depth);
    });
    this.ledger.places.set(list, places);
    return list;
  }

  private readMapping(node: Pick<YAMLMap, "items">, depth: number): object {
    // Without a prototype, `__proto__` is a key like any other.
    const mapping: Record<string, unknown> = Object.create(null);
    const places: Map<string | number, Place> = new Map();
    const merged: unknown[] = [];
    for (const { key, value } of node.items) {
      if (this.ledger.isPastLimit) break;
      const at: number = offsetOf(key, offsetOf(node));
      if (!isScalar(key))
        this.fault(at, "a key must be a word; quote a value that has brackets or a colon");
      else if (key.tag === "!") this.fault(at, NO_NEGATION);
      const name: string = isScalar(key) ? String(key.value).trim() : "?";
      this.ledger.characters += name.length;
      if (name === "<<") {
        merged.push(this.read(value, depth));
        if (![merged.at(-1)].flat().every(isMapping)) this.fault(at, "<< merges only keys");
        continue;
      }
      const first: Place | undefined = places.get(name.toLowerCase());
      if (first && isScalar(key)) {
        const { line, column } = this.position(first.key);
        this.fault(at, `${first.name} is given twice; it is also at ${line}:${column}`);
      }
      mapping[name] = this.read(value, depth);
      places.set(name.toLowerCase(), { source: this, name, key: at, value: offsetOf(value, at) });
    }
    for (const other of merged.flat().filter(isMapping)) {
      for (const [folded, place] of this.ledger.places.get(other) ?? []) {
        if (places.has(folded)) continue;
        mapping[place.name] = other[place.name];
        places.set(folded, place);
      }
    }
    this.ledger.places.set(mapping, places);
    return mapping;
  }
}
