import { ValueError } from "@polybgp/core";
import { RecordChanges } from "./changes.js";

/** No record is nearly this long, so a file that seems to have one is not what we read. */
const MAX_ITEM = 1 << 20;

const [QUOTE, BACKSLASH] = [0x22, 0x5c];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

/** The depth of a key of the whole file, and of a record in one of its lists. */
const [KEY_DEPTH, RECORD_DEPTH] = [1, 2];

/** Validators write an AS as 65000 or as "AS65000". */
function asOf(value: unknown): number {
  if (typeof value === "number") return value;
  if (typeof value === "string" && /^(AS)?\d+$/i.test(value))
    return Number(value.replace(/AS/i, ""));
  throw new ValueError(`${JSON.stringify(value) ?? "a missing value"} is not an AS number`);
}

/**
 * Reads the JSON that validators write (rpki-client, Routinator, FORT): the lists `roas` and
 * `aspas`. It takes the text piece by piece and parses one record at a time, since the whole file
 * would take a second and several times its size.
 */
export class JsonReader {
  private readonly changes: RecordChanges = new RecordChanges();
  private depth = 0;
  private inString = false;
  private isEscaped = false;
  /** The beginning of the key or record in hand, from earlier pieces. */
  private item: string | undefined;
  private key = "";
  private index = 0;
  private hasList = false;

  /** Throws a `ValueError` that names the record. */
  write(text: string): void {
    let start = 0;
    for (let at = 0; at < text.length; at++) {
      const code: number = text.charCodeAt(at);
      if (this.inString) {
        this.inString = this.isEscaped || code !== QUOTE;
        this.isEscaped = !this.isEscaped && code === BACKSLASH;
        if (this.inString || this.depth !== KEY_DEPTH) continue;
        this.key = this.take(text, start, at).slice(1);
        this.index = 0;
      } else if (code === QUOTE) {
        this.inString = true;
        if (this.depth === RECORD_DEPTH && this.isWanted) throw this.fault("it is not an object");
        if (this.depth === KEY_DEPTH) [start, this.item] = [at, ""];
      } else if (code === OPEN_OBJECT || code === OPEN_LIST) {
        if (this.depth === KEY_DEPTH && code !== OPEN_LIST) this.key = "";
        if (this.depth === KEY_DEPTH && this.isWanted) this.hasList = true;
        if (this.depth++ === RECORD_DEPTH && this.isWanted) [start, this.item] = [at, ""];
      } else if (code === CLOSE_OBJECT || code === CLOSE_LIST) {
        if (--this.depth === RECORD_DEPTH && this.isWanted)
          this.add(this.take(text, start, at + 1));
      }
    }
    if (this.item === undefined) return;
    this.item += text.slice(start);
    if (this.item.length > MAX_ITEM) throw new ValueError("it has a record of more than 1 MiB");
  }

  /** The records, to apply to an empty set. Throws a `ValueError` unless the text was whole. */
  end(): RecordChanges {
    if (!this.hasList)
      throw new ValueError('it is not a JSON object with a list "roas" or "aspas"');
    if (this.depth !== 0 || this.inString) throw new ValueError("it ends before its JSON does");
    return this.changes;
  }

  private get isWanted(): boolean {
    return this.key === "roas" || this.key === "aspas";
  }

  private take(text: string, start: number, end: number): string {
    const whole: string = (this.item ?? "") + text.slice(start, end);
    this.item = undefined;
    return whole;
  }

  private add(text: string): void {
    try {
      const record: Record<string, unknown> = JSON.parse(text);
      if (this.key === "roas") this.addRoa(record);
      else this.addAspa(record);
      this.index++;
    } catch (error: unknown) {
      if (!(error instanceof ValueError || error instanceof SyntaxError)) throw error;
      throw this.fault(error.message);
    }
  }

  private fault(reason: string): ValueError {
    return new ValueError(`${this.key}[${this.index}]: ${reason}`);
  }

  private addRoa({ prefix, maxLength, asn }: Record<string, unknown>): void {
    if (typeof prefix !== "string") throw new ValueError("it has no prefix");
    const longest: number = Number(maxLength ?? prefix.split("/")[1]);
    this.changes.addRoa({ prefix, maxLength: longest, as: asOf(asn) });
  }

  /** A customer that has several records has the providers of them all. */
  private addAspa({ customer, customer_asid: id, providers }: Record<string, unknown>): void {
    if (!Array.isArray(providers)) throw new ValueError("it has no list of providers");
    const as: number = asOf(customer ?? id);
    const all: number[] = [...(this.changes.aspas.get(as) ?? []), ...providers.map(asOf)];
    this.changes.addAspa({ customer: as, providers: all.length > 0 ? all : [0] });
  }
}
