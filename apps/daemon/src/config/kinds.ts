// The kinds of value that the schema is made of. Each also says how it looks in JSON Schema.

import { ValueError } from "@polybgp/core";
import * as z from "zod";
import { isRecord } from "../control/protocol.js";
import { readBoolean, readInteger, readKeyword } from "../values.js";
import { kebabCase } from "./key-names.js";
import { suggestKey } from "./suggest.js";

/** Reads a value of the file as a `T`. */
export type Kind<T> = z.ZodType<T>;

/** A kind for each of a type's properties. The file has their names in kebab case. */
export type Keys<T> = { readonly [K in keyof Required<T>]: Kind<T[K]> };

/** The kinds that stand behind one that chooses among them, for the JSON Schema. */
export const ALTERNATIVES: z.core.$ZodRegistry<{ of: readonly unknown[] }> = z.registry();

function complain(context: z.RefinementCtx, message: string): never {
  context.addIssue({ code: "custom", message });
  return z.NEVER;
}

function misfit(value: unknown, expected: string): string {
  if (value === undefined) return "is missing";
  if (value === null) return "has no value";
  if (typeof value === "string") return `must be ${expected}`;
  return `must be ${expected}, not ${Array.isArray(value) ? "a list" : "a set of keys"}`;
}

function delegate<T>(kind: Kind<T>, value: unknown, context: z.RefinementCtx): T {
  const { data, error } = kind.safeParse(value);
  for (const issue of error?.issues ?? []) context.addIssue({ ...issue });
  return data as T;
}

function choice<T>(
  of: Kind<unknown>[],
  read: (value: unknown, context: z.RefinementCtx) => T,
): Kind<T> {
  return z.unknown().transform(read).register(ALTERNATIVES, { of });
}

/** One value, taken exactly as it stands by a function that may throw a `ValueError`. */
export function verbatim<T>(read: (text: string) => T, json: z.GlobalMeta): Kind<T> {
  return z
    .unknown()
    .transform((value: unknown, context: z.RefinementCtx): T => {
      if (typeof value !== "string") return complain(context, misfit(value, "one value"));
      if (value.trim() === "") return complain(context, "has no value");
      try {
        return read(value);
      } catch (error: unknown) {
        if (!(error instanceof ValueError)) throw error;
        return complain(context, error.message);
      }
    })
    .meta(json);
}

/** One value, without the space around it. */
export function scalar<T>(
  read: (text: string) => T,
  json: z.GlobalMeta = { type: "string" },
): Kind<T> {
  return verbatim((text: string): T => read(text.trim()), json);
}

/** Any text. */
export const TEXT: Kind<string> = scalar(String);

/** True or false. */
export const FLAG: Kind<boolean> = scalar(readBoolean, { type: "boolean" });

/** A whole number within bounds. */
export function integer(minimum: number, maximum: number): Kind<number> {
  const read = (text: string): number => readInteger(text, minimum, maximum);
  return scalar(read, { type: "integer", minimum, maximum });
}

/** One of some words. */
export function keyword<K extends string>(...words: K[]): Kind<K> {
  return scalar((text: string): K => readKeyword(text, words), { enum: words });
}

/** One kind for a single value, and another for a list or a set of keys. */
export function shortOrLong<S, L>(short: Kind<S>, long: Kind<L>): Kind<S | L> {
  return choice([short, long], (value: unknown, context: z.RefinementCtx): S | L =>
    delegate<S | L>(typeof value === "string" || value === null ? short : long, value, context),
  );
}

/** A list. One value stands for a list of one, and none for an empty list. */
export function list<T>(item: Kind<T>): Kind<T[]> {
  const items: Kind<T[]> = z.array(item);
  return choice([items, item], (value: unknown, context: z.RefinementCtx): T[] =>
    // `filter` skips the holes that faulty items leave.
    delegate(
      items,
      Array.isArray(value) ? value.filter((): boolean => true) : [value ?? []].flat(),
      context,
    ),
  );
}

/** A key that may be left out. */
export function optional<T>(kind: Kind<T>, description: string): Kind<T | undefined> {
  return kind.optional().describe(description);
}

/** A set of keys, of which no other is allowed. */
export function mapping<T>(keys: Keys<T>): Kind<T> {
  const names: Map<string, string> = new Map(
    Object.keys(keys).map((name: string): [string, string] => [kebabCase(name), name]),
  );
  const shape: Record<string, Kind<unknown>> = {};
  for (const [key, name] of names) shape[key] = keys[name as keyof T];
  const object: Kind<Record<string, unknown>> = z.object(shape);

  return choice([z.strictObject(shape)], (value: unknown, context: z.RefinementCtx): T => {
    if (!isRecord(value)) {
      return complain(context, misfit(value, `a set of keys, such as ${[...names.keys()][0]}: …`));
    }
    for (const key of Object.keys(value)) {
      if (names.has(key)) continue;
      const message: string = `is not a known key${suggestKey(key, [...names.keys()])}`;
      context.addIssue({ code: "custom", message, path: [key], params: { unknownKey: true } });
    }
    const entries: [string, unknown][] = Object.entries(delegate(object, value, context) ?? {});
    return Object.fromEntries(
      entries.map(([key, read]: [string, unknown]): unknown[] => [names.get(key), read]),
    );
  });
}
