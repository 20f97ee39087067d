// How a configuration crosses from the process that reads it to the daemon.

import { deserialize, serialize } from "node:v8";
import { NamedSet, type PackedSet } from "@polybgp/rib";
import type { Config } from "./parse.js";

/** A configuration, or the lines that tell what is wrong with it. */
export type Outcome = { readonly config: Config } | { readonly problems: string };

/** The sets of the last configuration, so that one which a reload leaves alone is held once. */
let held: Map<string, NamedSet> = new Map();

/** A copy of a value with some of the objects in it replaced. */
function replaced(value: unknown, replace: (value: object) => unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  const within = (member: unknown): unknown => replaced(member, replace);
  if (Array.isArray(value)) return value.map(within);
  return (
    replace(value) ??
    Object.fromEntries(
      Object.entries(value).map(([key, member]: [string, unknown]): unknown[] => [
        key,
        within(member),
      ]),
    )
  );
}

/** A configuration with its sets replaced. Only these two keys hold any. */
function withSets(
  { speaker, kernel, ...others }: Config,
  replace: (value: object) => unknown,
): Config {
  const sets: unknown = replaced(speaker.sets, replace);
  return { ...others, kernel: replaced(kernel, replace), speaker: { ...speaker, sets } } as Config;
}

/** A set that is on its way. A Map is nothing that a configuration could have. */
type Parcel = Map<string, PackedSet>;

/** An outcome as octets. */
export function encodeOutcome(outcome: Outcome): Uint8Array {
  if ("problems" in outcome) return serialize(outcome);
  const parcels: Map<NamedSet, Parcel> = new Map();
  const pack = (value: object): Parcel | undefined => {
    if (!(value instanceof NamedSet)) return undefined;
    if (!parcels.has(value))
      parcels.set(value, new Map([[`${value.file} ${value.toJSON()}`, value.pack()]]));
    return parcels.get(value);
  };
  return serialize({ config: withSets(outcome.config, pack) });
}

/** The outcome that `encodeOutcome` wrote. */
export function decodeOutcome(octets: Uint8Array): Outcome {
  const outcome: Outcome = deserialize(octets);
  if ("problems" in outcome) return outcome;
  const earlier: Map<string, NamedSet> = held;
  held = new Map();
  const unpack = (value: object): NamedSet | undefined => {
    if (!(value instanceof Map)) return undefined;
    const [[key, packed]] = value as Parcel;
    held.set(key, held.get(key) ?? earlier.get(key) ?? NamedSet.unpack(packed));
    return held.get(key);
  };
  return { config: withSets(outcome.config, unpack) };
}
