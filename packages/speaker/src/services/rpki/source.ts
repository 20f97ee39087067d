import { RecordSet } from "@polybgp/rpki";
import type { Context } from "../../context.js";
import type { RpkiSourceStatus } from "./status.js";

/** No records at all. */
export const NO_RECORDS: RecordSet = RecordSet.of();

/** Where RPKI records come from. */
export abstract class RecordSource {
  records: RecordSet = NO_RECORDS;
  protected readonly context: Context;
  protected readonly name: string;
  private readonly kind: RpkiSourceStatus["kind"];
  private readonly onChange: () => void;
  private error: string | undefined;

  constructor(
    context: Context,
    kind: RpkiSourceStatus["kind"],
    name: string,
    onChange: () => void,
  ) {
    this.context = context;
    this.kind = kind;
    this.name = name;
    this.onChange = onChange;
  }

  /** It never rejects: a source that fails says so in the log, and goes on trying. */
  abstract start(): void | Promise<void>;

  abstract stop(): void;

  status(): RpkiSourceStatus {
    const { name, kind, error } = this;
    const { roas, aspas } = this.records.size;
    return { name, kind, ...this.progress(), roas, aspas, ...(error && { error }) };
  }

  protected abstract progress(): Omit<RpkiSourceStatus, "name" | "kind" | "roas" | "aspas">;

  /** The source is up to date, with these records. */
  protected succeed(records: RecordSet): void {
    const isNews: boolean = this.records === NO_RECORDS || this.error !== undefined;
    const { roas, aspas } = records.size;
    this.error = undefined;
    this.replace(records);
    if (isNews)
      this.log("info", "rpki-ready", `has ${roas} ROA payloads and ${aspas} ASPA records`);
  }

  protected replace(records: RecordSet): void {
    this.records = records;
    this.onChange();
  }

  protected complain(reason: string): void {
    if (reason !== this.error) this.log("warn", "rpki-problem", `has a problem: ${reason}`);
    this.error = reason;
  }

  protected log(level: "info" | "warn", event: string, text: string): void {
    const message = `the RPKI ${this.kind} ${this.name} ${text}`;
    this.context.log.limited(this.name, { level, event, message });
  }
}
