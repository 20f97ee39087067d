// What a declaration is made of. One declaration gives an option's check in the library and in the
// file, its default, its TypeScript type, its JSON Schema and its row in the manual.

import type { Reader, Reading } from "./reading.js";

/** How a kind of value looks to whoever writes it. */
export type Shape =
  | { readonly form: "value"; readonly json: object; readonly type?: string }
  | { readonly form: "list" | "names"; readonly item: Shape }
  | { readonly form: "choice"; readonly of: readonly Shape[] }
  | MappingShape;

/** A set of declared keys. */
export interface MappingShape {
  readonly form: "mapping";
  /** Such as `Peer`, which gives the type `PeerInput` and the JSON Schema's definition `peer`. */
  readonly name: string;
  readonly about: string;
  readonly keys: Declarations;
  /** The type of another package that already describes it. */
  readonly type?: string;
}

/** A kind of value: `T` is its one spelling, and `S` what the code reads. */
export interface Kind<T, S = T> extends Reader<T> {
  readonly shape: Shape;
  /** Fills in the defaults. */
  settle(value: T): S;
}

/** One option. */
export interface Declaration {
  readonly kind: Kind<unknown, unknown>;
  /** Whole sentences, in which other keys stand in backticks as the file has them. */
  readonly about: string;
  readonly required?: true;
  /** In the kind's one spelling. */
  readonly default?: unknown;
  /** The default in words, where it is no plain value. */
  readonly otherwise?: string;
  /** What a change needs: that the peer connects anew, or that the daemon restarts. Else nothing. */
  readonly reload?: "reset" | "restart";
  /** The keys within it that need no such thing. */
  readonly except?: readonly string[];
  /** Code has no key in the file, and the library reads no files. */
  readonly only?: "file" | "library";
}

/** Options by their names in the library. The file has them in kebab case. */
export type Declarations = Readonly<Record<string, Declaration>>;

type KeysWith<D, Mark> = { [K in keyof D]: D[K] extends Mark ? K : never }[keyof D];
type WithKeys<T, K extends keyof T> = Pick<T, K> & Partial<Omit<T, K>>;

/** The options that were given, each in its one spelling. */
export type Given<D extends Declarations> = WithKeys<
  { readonly [K in keyof D]: ReturnType<D[K]["kind"]["read"]> },
  KeysWith<D, { required: true }>
>;

/** The options with their defaults. */
export type Settled<D extends Declarations> = WithKeys<
  { readonly [K in keyof D]: ReturnType<D[K]["kind"]["settle"]> },
  KeysWith<D, { required: true } | { default: unknown }>
>;

/** A kind of which the code reads another form than the one that is written. */
export function settledAs<T, S, R>(kind: Kind<T, S>, convert: (value: S) => R): Kind<T, R> {
  return { ...kind, settle: (value: T): R => convert(kind.settle(value)) };
}

/** A kind with a further step for the value as a whole, which may throw a `ValueError`. */
export function refined<T, S>(
  kind: Kind<T, S>,
  refine: (value: T, reading: Reading) => T,
): Kind<T, S> {
  return {
    ...kind,
    read(value: unknown, reading: Reading): T {
      const before: number = reading.problems.length;
      const read: T = kind.read(value, reading);
      if (reading.problems.length > before) return read;
      return reading.attempt((whole: T): T => refine(whole, reading), read);
    },
  };
}
