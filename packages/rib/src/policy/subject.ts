import { ValueError } from "@polybgp/core";
import { AttributeCursor, NO_OCTETS } from "@polybgp/core/toolkit";
import { PrefixKey } from "../store/prefix-key.js";
import type { Provenance } from "./context.js";
import type { Edit } from "./edit.js";

/** The provenance of a route of our own. */
export const LOCAL: Provenance = {
  kind: "local",
  name: "local",
  address: "0.0.0.0",
  groups: [],
  version: undefined,
  as: 0,
  external: false,
  role: undefined,
};

/** The route that a policy is judging. One subject is reused, so a route allocates nothing. */
export class Subject {
  /** Stands on the attribute that `find` found. */
  readonly cursor: AttributeCursor = new AttributeCursor();
  /** Counts the attribute sets, so that a condition knows whether its last answer still holds. */
  stamp = 0;
  /** The attributes before any rule changed them. */
  original: Uint8Array = NO_OCTETS;
  source: Provenance = LOCAL;
  /** It is a flow specification, whose destination stands in for the prefix. */
  isFlow = false;
  key: PrefixKey = new PrefixKey();
  /** What the rules so far have changed. It is applied only if a later one reads those parts. */
  edit: Edit | undefined;
  /** Some condition looked at the prefix. */
  sawPrefix = false;
  /** Why a condition could not be decided. */
  failure: string | undefined;
  // The last search of the original, since rules in a row often ask for the same attribute.
  private lastCode = -1;
  private lastFound = false;

  begin(attributes: Uint8Array, source: Provenance, isFlow = false): void {
    this.isFlow = isFlow;
    this.stamp++;
    this.lastCode = -1;
    this.original = attributes;
    this.source = source;
  }

  /** The edit so far, if it alters any of these parts. */
  editOf(parts: number): Edit | undefined {
    return this.edit !== undefined && this.edit.parts & parts ? this.edit : undefined;
  }

  /** The attributes, in which the given parts are as the rules so far have left them. */
  private attributes(parts: number): Uint8Array {
    const edit: Edit | undefined = this.editOf(parts);
    if (!edit) return this.original;
    try {
      return edit.apply(this.original, this.key.family);
    } catch (error: unknown) {
      if (!(error instanceof ValueError)) throw error;
      this.failure = error.message;
      return this.original;
    }
  }

  /** Puts the cursor on an attribute, which belongs to `part`. False if the route has none. */
  find(code: number, part: number): boolean {
    const isOriginal: boolean = this.editOf(part) === undefined;
    if (isOriginal && code === this.lastCode) return this.lastFound;
    this.lastFound = this.cursor.over(this.attributes(part)).seek(code);
    this.lastCode = isOriginal ? code : -1;
    return this.lastFound;
  }
}
