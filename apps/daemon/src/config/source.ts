import {
  type Alias,
  type Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  visit,
  type YAMLError,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { isRecord } from "../control/protocol.js";

/** The most values in a file, with each alias counted as what it stands for. */
const MAX_VALUES: number = 500_000;
const MAX_DEPTH: number = 32;

/** The keys and indexes that lead to a value. */
export type Path = readonly (string | number)[];

/** Something to say about a place in the text. */
export interface Remark {
  readonly offset: number;
  readonly message: string;
}

interface Place {
  readonly key: number;
  readonly value: number;
}

const PLAINER: Readonly<Partial<Record<YAMLError["code"], string>>> = {
  TAB_AS_INDENT: "YAML does not allow tabs for indentation; use spaces",
  MULTIPLE_DOCS: "a second YAML document starts here; the configuration is one document",
  BLOCK_AS_IMPLICIT_KEY:
    "a key cannot start here; check the indentation, and quote a value with ': '",
  MULTILINE_IMPLICIT_KEY: "this is not 'key: value'; a colon and a space must follow the key",
};

function offsetOf(node: unknown, fallback = 0): number {
  return (node as Node | null)?.range?.[0] ?? fallback;
}

/**
 * A YAML text as plain data, with the place of each value. Keys are in lower case. Every scalar is
 * text, for the schema to read: only so is the AS number 1.10 told from 1.1.
 */
export class Source {
  readonly data: unknown;
  /** The text is no YAML, or past a limit; `data` is then not to be trusted. */
  readonly faults: Remark[] = [];
  private readonly text: string;
  private readonly lines: LineCounter = new LineCounter();
  private readonly places: WeakMap<object, Map<string | number, Place>> = new WeakMap();
  private readonly targets: Map<Alias, Node | undefined> = new Map();
  private values = 0;

  constructor(text: string) {
    this.text = text;
    const document: Document = parseDocument(text, {
      schema: "failsafe",
      lineCounter: this.lines,
      prettyErrors: false,
      uniqueKeys: false,
    });
    for (const { pos, code, message } of [...document.errors, ...document.warnings]) {
      this.fault(pos[0], PLAINER[code] ?? message);
    }
    if (this.faults.length > 0) return;
    this.findAnchors(document);
    this.data = this.read(document.contents, 0) ?? {};
  }

  /** An offset as `line:column`. */
  position(offset: number): string {
    const { line, col } = this.lines.linePos(offset);
    return `${line}:${col}`;
  }

  /** Where a value or its key stands; if it is missing, where the nearest thing around it does. */
  offsetOf(path: Path, part: keyof Place): number {
    let value: unknown = this.data;
    let place: Place = { key: 0, value: 0 };
    for (const key of path) {
      const next: Place | undefined = this.places.get(value as object)?.get(key);
      if (!next) break;
      [place, value] = [next, (value as Record<string, unknown>)[key]];
    }
    return place[part];
  }

  private fault(offset: number, message: string): void {
    // The parser's words may quote the line.
    const start: number = this.text.lastIndexOf("\n", offset - 1) + 1;
    const secret: boolean = /password\s*["']?\s*:/i.test(this.text.slice(start, offset + 10));
    const advice: string = "this line is not valid YAML; write password: 'in single quotes'";
    this.faults.push({ offset, message: secret ? advice : message });
  }

  private findAnchors(document: Document): void {
    const anchors: Map<string, Node> = new Map();
    visit(document, {
      Node: (_key: unknown, node: Node): void => {
        if (isAlias(node)) this.targets.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }

  private read(node: unknown, depth: number): unknown {
    if (this.values > MAX_VALUES) return null;
    if (++this.values > MAX_VALUES || depth > MAX_DEPTH) {
      const limit: string = depth > MAX_DEPTH ? `${MAX_DEPTH} levels` : `${MAX_VALUES} values`;
      this.fault(
        offsetOf(node),
        `with its aliases expanded, the file is past the limit of ${limit}`,
      );
      this.values = Number.POSITIVE_INFINITY;
      return null;
    }
    if (isAlias(node)) {
      const target: Node | undefined = this.targets.get(node);
      if (!target) this.fault(offsetOf(node), `no anchor &${node.source} comes before this alias`);
      return this.read(target, depth + 1);
    }
    if (isMap(node)) return this.readMapping(node, depth + 1);
    if (isSeq(node)) return this.readList(node, depth + 1);
    if (!isScalar(node)) return null;
    const text: string = String(node.value ?? "");
    return node.type === "PLAIN" && /^(|~|null)$/i.test(text) ? null : text;
  }

  private readList(node: YAMLSeq, depth: number): unknown[] {
    const places: Map<number, Place> = new Map();
    const list: unknown[] = node.items.map((item: unknown, index: number): unknown => {
      places.set(index, { key: offsetOf(item), value: offsetOf(item) });
      return this.read(item, depth);
    });
    this.places.set(list, places);
    return list;
  }

  private readMapping(node: YAMLMap, depth: number): object {
    // Without a prototype, `__proto__` is a key like any other.
    const mapping: Record<string, unknown> = Object.create(null);
    const places: Map<string | number, Place> = new Map();
    const merged: unknown[] = [];
    for (const { key, value } of node.items) {
      const name: string = (isScalar(key) ? String(key.value) : "?").trim().toLowerCase();
      const at: number = offsetOf(key, offsetOf(node));
      if (name === "<<") {
        merged.push(this.read(value, depth));
        if (![merged.at(-1)].flat().every(isRecord)) this.fault(at, "<< merges only keys");
        continue;
      }
      const first: Place | undefined = places.get(name);
      if (first)
        this.fault(at, `${name} is given twice; it is also at ${this.position(first.key)}`);
      mapping[name] = this.read(value, depth);
      places.set(name, { key: at, value: offsetOf(value, at) });
    }
    for (const other of merged.flat().filter(isRecord)) {
      for (const [name, place] of this.places.get(other) ?? []) {
        if (places.has(name)) continue;
        mapping[name] = other[name];
        places.set(name, place);
      }
    }
    this.places.set(mapping, places);
    return mapping;
  }
}
