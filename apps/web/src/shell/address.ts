// The part of the address after `#` holds the view and its settings, so a server never sees them.

import { ValueError } from "@polybgp/core";
import { useEffect, useState } from "preact/hooks";
import { attempt } from "../attempt.js";
import { quoted } from "../words.js";

/** A view's settings, as text. */
export type Settings<K extends string = string> = Readonly<Record<K, string>>;

/** What every view is given. */
export interface ViewProps<K extends string = string> {
  readonly settings: Settings<K>;
  readonly change: (changes: Partial<Settings<K>>) => void;
}

/** A view, and the settings that differ from its defaults. */
export interface Address {
  readonly view: string;
  readonly given: Settings;
}

function readAddress(): Address {
  const [view, ...query]: string[] = location.hash.slice(1).split("?");
  return {
    view: view || "compare",
    given: Object.fromEntries(new URLSearchParams(query.join("?"))),
  };
}

/** A link to an address. Prefixes and communities stay readable in it. */
export function linkTo({ view, given }: Address): string {
  const query: string = String(new URLSearchParams(given)).replace(
    /%2F|%3A|%2C/g,
    decodeURIComponent,
  );
  return query ? `#${view}?${query}` : `#${view}`;
}

/** The address, and a way to rewrite it that adds nothing to the history. */
export function useAddress(): [Address, (address: Address) => void] {
  const [address, setAddress] = useState<Address>(readAddress);
  useEffect((): (() => void) => {
    const follow = (): void => setAddress(readAddress());
    addEventListener("hashchange", follow);
    follow();
    return (): void => removeEventListener("hashchange", follow);
  }, []);
  const rewrite = (next: Address): void => {
    setAddress(next);
    // Safari throws if this is called too often, which must not stop the typing.
    attempt((): void => history.replaceState(null, "", linkTo(next)));
  };
  return [address, rewrite];
}

/** A setting that must be one of some words. Throws a `ValueError`. */
export function oneOf<W extends string>(key: string, text: string, words: readonly W[]): W {
  if (words.includes(text as W)) return text as W;
  throw new ValueError(
    `the address gives ${key} as ${quoted(text)}; use one of ${words.join(", ")}`,
  );
}

/** A setting that is `yes` or `no`. Throws a `ValueError`. */
export function isYes(key: string, text: string): boolean {
  return oneOf(key, text, ["yes", "no"]) === "yes";
}

/** The items of a setting that is a list. */
export function itemsOf(text: string): string[] {
  return text.match(/[^\s,]+/g) ?? [];
}
