import type { MessageError } from "../errors.js";

/** What every version's messages have. A message is plain data that survives JSON. */
export interface Message {
  readonly version: number;
  /** In lower case, such as `open` or `route-refresh`. */
  readonly type: string;
}

/** What a field is for. Fields with the same role are counterparts across the versions. */
export type FieldRole =
  | "marker"
  | "length"
  | "type"
  | "version"
  | "as"
  | "hold-time"
  | "identifier"
  | "link-type"
  | "authentication"
  | "parameters"
  | "origin"
  | "as-path"
  | "next-hop"
  | "metric"
  | "local-pref"
  | "aggregation"
  | "communities"
  | "prefix"
  | "withdrawal"
  | "error-code"
  | "error-data";

/** A stretch of a message, named as its RFC names it. */
export interface Field {
  readonly name: string;
  /** From the start of the message. */
  readonly offset: number;
  length: number;
  /** The value in words. */
  value?: string;
  role?: FieldRole;
  children?: Field[];
}

/** A message field by field. After a fault, the fields are those that were read before it. */
export interface Dissection<M extends Message = Message> {
  readonly fields: readonly Field[];
  readonly message?: M;
  readonly error?: MessageError;
}
