import { encodePrefixes, type Family } from "@polybgp/core";
import {
  addressSize,
  familyOf,
  nlriSize,
  nlriWord,
  parseAddress,
  wordMask,
} from "@polybgp/core/toolkit";

/** Which prefixes to pick: one exactly, those that hold it, or those that it holds. */
export type Relation = "same" | "covering" | "within";

/** Picks prefixes out of NLRI, with no text made for any. */
export class PrefixTest {
  private readonly family: Family;
  private readonly nlri: Uint8Array;
  private readonly relation: Relation;

  /** A prefix stands for itself, and an address for the prefixes that hold it. Throws a `ValueError`. */
  static of(target: string): PrefixTest {
    return new PrefixTest(target, target.includes("/") ? "same" : "covering");
  }

  constructor(text: string, relation: Relation) {
    this.family = familyOf(text);
    this.relation = relation;
    this.nlri = text.includes("/")
      ? encodePrefixes([text])
      : Uint8Array.of(addressSize(this.family) * 8, ...parseAddress(text));
  }

  /** The places in some NLRI of the prefixes that pass. */
  pick(family: Family, nlri: Uint8Array): number[] {
    const found: number[] = [];
    for (let at = 0; family === this.family && at < nlri.length; at += nlriSize(nlri[at])) {
      if (this.passes(nlri, at)) found.push(at);
    }
    return found;
  }

  readonly wants = (family: Family, nlri: Uint8Array): boolean =>
    this.pick(family, nlri).length > 0;

  private passes(nlri: Uint8Array, at: number): boolean {
    const [ours, theirs] = [this.nlri[0], nlri[at]];
    if (theirs !== ours && this.relation !== (theirs < ours ? "covering" : "within")) return false;
    for (let word = 0, bits = Math.min(ours, theirs); bits > 0; word++, bits -= 32) {
      if ((nlriWord(nlri, at, word) ^ nlriWord(this.nlri, 0, word)) & wordMask(bits)) return false;
    }
    return true;
  }
}
