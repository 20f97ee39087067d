import { encodePrefixes, type Family, OctetWriter } from "@polybgp/core";
import { familyOf, formatNlri, nlriSize, nlriWord, wordMask } from "@polybgp/core/toolkit";
import { HASH_SEED, mix } from "./hash-index.js";

const scratch: OctetWriter = new OctetWriter();

/** A prefix as signed 32-bit words. One key is reused for many prefixes, so a route allocates none. */
export class PrefixKey {
  family: Family = "ipv4";
  length = 0;
  /** IPv4 uses the first alone. */
  readonly words: Int32Array = new Int32Array(4);

  /** Throws a `ValueError`. */
  static parse(text: string): PrefixKey {
    return new PrefixKey().read(familyOf(text), encodePrefixes([text]), 0);
  }

  get wordCount(): number {
    return this.family === "ipv4" ? 1 : 4;
  }

  /** The first 32 bits of the address. */
  get address(): number {
    return this.words[0] >>> 0;
  }

  read(family: Family, nlri: Uint8Array, offset: number): this {
    this.family = family;
    this.length = nlri[offset];
    this.words[0] = nlriWord(nlri, offset, 0);
    for (let index = 1; index < this.wordCount; index++) {
      this.words[index] = nlriWord(nlri, offset, index);
    }
    return this;
  }

  /** Appends the prefix as NLRI. */
  write(out: OctetWriter): void {
    const end: number = out.length + nlriSize(this.length);
    out.uint8(this.length);
    for (let index = 0; out.length < end; index++) out.uint32(this.words[index]);
    out.length = end;
  }

  copy(): PrefixKey {
    const copy: PrefixKey = new PrefixKey();
    copy.family = this.family;
    copy.length = this.length;
    copy.words.set(this.words);
    return copy;
  }

  setIpv4(address: number, length: number): this {
    this.family = "ipv4";
    this.words[0] = address;
    return this.shorten(length);
  }

  shorten(length: number): this {
    this.length = length;
    for (let index = 0; index < this.wordCount; index++) {
      this.words[index] &= wordMask(length - index * 32);
    }
    return this;
  }

  /** Whether `inner` is this prefix or lies within it. */
  covers(inner: PrefixKey): boolean {
    if (this.length > inner.length || this.family !== inner.family) return false;
    for (let index = 0; index * 32 < this.length; index++) {
      const differing: number = this.words[index] ^ inner.words[index];
      if ((differing & wordMask(this.length - index * 32)) !== 0) return false;
    }
    return true;
  }

  /** Orders prefixes of one family by address, then by length. */
  compare(other: PrefixKey): number {
    for (let index = 0; index < this.wordCount; index++) {
      const difference: number = (this.words[index] >>> 0) - (other.words[index] >>> 0);
      if (difference !== 0) return difference;
    }
    return this.length - other.length;
  }

  hash(): number {
    let hash: number = HASH_SEED + Math.imul(this.length, 0x27d4eb2f);
    for (let index = 0; index < this.wordCount; index++) {
      hash = mix(hash, this.words[index]);
    }
    return hash;
  }

  toString(): string {
    this.write(scratch.reset());
    return formatNlri(this.family, scratch.view(), 0);
  }
}
