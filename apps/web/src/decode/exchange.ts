// What the page and its worker say to each other.

import type { DecodedMessage, DecodeOptions, Fragment, Remark } from "@polybgp/inspect";

/** How many messages are listed at a time. */
export const PAGE_SIZE: number = 50;

/** The kind under which bad messages and fragments are counted, beside their types. */
export const BAD: string = "bad";

/** Pasted text or a file, and how to read it. */
export interface Job {
  readonly input: string | File;
  readonly options: DecodeOptions;
}

/** Which messages to list. */
export interface Selection {
  /** A type of message, `BAD`, or empty for all. */
  readonly kind: string;
  /** From 0. */
  readonly page: number;
}

/** A message and its place among all, from 1. A good message comes without its fields. */
export interface Entry {
  readonly number: number;
  readonly item: DecodedMessage | Fragment;
}

/** What has been found so far. */
export interface Report {
  readonly finished: boolean;
  /** Why the input could not be read, or not to its end. */
  readonly error?: string;
  /** By kind, as in `Selection`. */
  readonly counts: Readonly<Record<string, number>>;
  readonly remarks: readonly Remark[];
  readonly selection: Selection;
  readonly entries: readonly Entry[];
}
