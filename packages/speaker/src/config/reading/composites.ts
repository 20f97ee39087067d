// The kinds that are made of other kinds.

import type {
  Declaration,
  Declarations,
  Given,
  Kind,
  MappingShape,
  Settled,
  Shape,
} from "./kind.js";
import type { Notation, Reading } from "./reading.js";
import { isScalar } from "./scalars.js";
import { booleanOf } from "./text.js";

/** Only an object that holds itself goes deeper. */
const MAX_DEPTH: number = 64;

type Values = Record<string, unknown>;
type Index = Map<string, [string, Declaration]>;

/** Whether a value is a set of keys. */
export function isMapping(value: unknown): value is Values {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A list. One value stands for a list of one. */
export function list<T, S>(item: Kind<T, S>, least: 0 | 1 = 0): Kind<readonly T[], readonly S[]> {
  return {
    shape: { form: "list", item: item.shape },
    settle: (items: readonly T[]): S[] => items.map((one: T): S => item.settle(one)),
    read(value: unknown, reading: Reading): T[] {
      const items: T[] = [];
      // `forEach` skips the holes that faulty items of a file have left.
      (Array.isArray(value) ? value : value === null ? [] : [value]).forEach(
        (one: unknown): void => {
          if (reading.hasHadEnough) return;
          items.push(reading.under(items.length, item, one));
        },
      );
      if (items.length < least) return reading.refuse("it must be a list that is not empty");
      if (value === null) reading.leftEmpty();
      return items;
    },
  };
}

/** Values under names of the user's choosing, which `name` checks. */
export function named<T, S>(
  name: Kind<string>,
  item: Kind<T, S>,
): Kind<Readonly<Record<string, T>>> {
  return {
    shape: { form: "names", item: item.shape },
    settle: (items: Readonly<Record<string, T>>): Readonly<Record<string, T>> => items,
    read(value: unknown, reading: Reading): Record<string, T> {
      if (value === null) reading.leftEmpty();
      if (value === null || (Array.isArray(value) && value.length === 0)) return {};
      if (!isMapping(value)) return reading.misfit(value, "a set of names, each with its value");
      return Object.fromEntries(
        Object.entries(value).map(([key, one]: [string, unknown]): [string, T] => [
          reading.under(key, name, key),
          reading.under(key, item, one),
        ]),
      );
    },
  };
}

/** The first kind for the values that pass a test, and the second for all others. */
export function choice<A, SA, B, SB>(
  test: (value: unknown) => boolean,
  first: Kind<A, SA>,
  second: Kind<B, SB>,
): Kind<A | B, SA | SB> {
  return {
    shape: { form: "choice", of: [first.shape, second.shape] },
    settle: (value: A | B): SA | SB =>
      test(value) ? first.settle(value as A) : second.settle(value as B),
    read: (value: unknown, reading: Reading): A | B =>
      (test(value) ? first : second).read(value, reading),
  };
}

/** One kind for a single value, and another for a list or a set of keys. */
export function shortOrLong<A, SA, B, SB>(
  short: Kind<A, SA>,
  long: Kind<B, SB>,
): Kind<A | B, SA | SB> {
  return choice((value: unknown): boolean => isScalar(value) || value === null, short, long);
}

/** One value, which stays one value, or a list of them. */
export function oneOrMore<T>(item: Kind<T>): Kind<T | readonly T[]> {
  const items: Kind<readonly T[]> = list(item);
  return { ...choice(Array.isArray, items, item), shape: items.shape };
}

/** A kind that also takes `off`, which the code reads as nothing. */
export function orOff<T, S>(kind: Kind<T, S>): Kind<T | false, S | undefined> {
  const shape: Shape = { form: "value", json: { enum: [false, "off"] } };
  const off: Kind<false, undefined> = {
    shape,
    read: (): false => false,
    settle: (): undefined => undefined,
  };
  return choice(
    (value: unknown): boolean => isScalar(value) && booleanOf(`${value}`.trim()) === false,
    off,
    kind,
  );
}

/** A feature with settings, for which `false` is off and each other short form stands for keys. */
export function feature<W extends boolean | string, T, S>(
  short: Kind<W>,
  long: Kind<T, S>,
  keysOf: (word: W) => T = (): T => ({}) as T,
): Kind<W | T, S | undefined> {
  return {
    ...shortOrLong(short, long),
    settle(value: W | T): S | undefined {
      if (value === false) return undefined;
      return long.settle(isScalar(value) ? keysOf(value as W) : (value as T));
    },
  };
}

/** The given options with their defaults. Every declared key is there, so that equals compare so. */
export function settle<D extends Declarations>(keys: D, given: Given<D>): Settled<D> {
  const settled: Values = {};
  for (const [name, { kind, default: fallback }] of Object.entries(keys)) {
    const value: unknown = (given as Values)[name] ?? fallback;
    settled[name] = value === undefined ? undefined : kind.settle(value);
  }
  return settled as Settled<D>;
}

/** The values of some declared options. */
export function pick<D extends Declarations, T>(keys: D, values: T): Pick<T, keyof D & keyof T> {
  const picked: Values = {};
  for (const name of Object.keys(keys)) picked[name] = (values as Values)[name];
  return picked as Pick<T, keyof D & keyof T>;
}

/** The declarations that a notation has, by their keys in it. */
function index(keys: Declarations, notation: Notation): Index {
  const known: Index = new Map();
  for (const [name, declaration] of Object.entries(keys)) {
    const { only = notation.medium } = declaration;
    if (only === notation.medium) known.set(notation.spell(name), [name, declaration]);
  }
  return known;
}

/** A set of keys, of which no other is allowed. */
export function mapping<D extends Declarations>(
  heading: Pick<MappingShape, "name" | "about" | "type">,
  keys: D,
): Kind<Given<D>, Settled<D>> {
  const indexes: Map<Notation["medium"], Index> = new Map();
  return {
    shape: { form: "mapping", ...heading, keys },
    settle: (given: Given<D>): Settled<D> => settle(keys, given),
    read(value: unknown, reading: Reading): Given<D> {
      const { notation } = reading;
      const known: Index = indexes.get(notation.medium) ?? index(keys, notation);
      indexes.set(notation.medium, known);
      if (reading.path.length > MAX_DEPTH) return reading.refuse("it is nested too deeply");
      if (!isMapping(value)) {
        return reading.misfit(value, `a set of keys, such as ${[...known.keys()][0]}: …`);
      }
      const given: Values = {};
      for (const key in value) {
        if (reading.hasHadEnough) break;
        const folded: string | undefined = notation.fold(key);
        if (folded === undefined || value[key] === undefined) continue;
        const [option, declaration] = known.get(folded) ?? [key];
        if (declaration) given[option] = reading.under(option, declaration.kind, value[key]);
        else reading.refuse(notation.unknown(folded, [...known.keys()]), key);
      }
      for (const [option, { required }] of known.values()) {
        if (required && !(option in given)) reading.refuse(notation.missing, option);
      }
      return given as Given<D>;
    },
  };
}
