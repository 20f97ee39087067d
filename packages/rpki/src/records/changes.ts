import { type Family, ValueError } from "@polybgp/core";
import { checkRange, parsePrefix, uint32At, wordMask } from "@polybgp/core/toolkit";
import type { Aspa, Roa } from "../types.js";
import { ascending } from "./aspa.js";
import { Field, Rows, WITHDRAWN } from "./rows.js";

/** The most ROA payloads that one source may have, or send in one answer. */
export const MAX_ROAS = 4_000_000;
/** The same for ASPA records, and for the providers of all of them together. */
export const MAX_ASPAS = 200_000;
/** See `MAX_ASPAS`. */
export const MAX_PROVIDERS = 2_000_000;

/** Throws a `ValueError` if a source has more records than we hold. */
export function checkCounts(roas: number, aspas: number, providers: number): void {
  if (roas > MAX_ROAS) throw new ValueError(`it has more than ${MAX_ROAS} ROA payloads`);
  if (aspas > MAX_ASPAS) throw new ValueError(`it has more than ${MAX_ASPAS} ASPA records`);
  if (providers > MAX_PROVIDERS) {
    throw new ValueError(`its ASPA records name more than ${MAX_PROVIDERS} providers`);
  }
}

/** Throws a `ValueError` unless the lengths of a ROA payload fit each other and the address. */
export function checkLengths(length: number, maxLength: number, bits: number): void {
  if (Number.isInteger(maxLength) && length <= maxLength && maxLength <= bits) return;
  throw new ValueError(`a prefix of length ${length} cannot have the maximum length ${maxLength}`);
}

/** Records that were announced or withdrawn, in order. Each method may throw a `ValueError`. */
export class RecordChanges {
  readonly ipv4: Rows = new Rows(1);
  readonly ipv6: Rows = new Rows(4);
  /** By customer. Nothing stands for a withdrawal. */
  readonly aspas: Map<number, Uint32Array | undefined> = new Map();
  private providerCount = 0;

  addRoa({ prefix, maxLength, as }: Roa, isWithdrawal = false): void {
    const { family, address, length } = parsePrefix(prefix);
    checkRange("the AS", as, 0xffffffff);
    this.addRoaAt(family, address, 0, length, maxLength, as, isWithdrawal);
  }

  /** The same, for an address in octets. */
  addRoaAt(
    family: Family,
    octets: Uint8Array,
    offset: number,
    length: number,
    maxLength: number,
    as: number,
    isWithdrawal: boolean,
  ): void {
    const rows: Rows = family === "ipv4" ? this.ipv4 : this.ipv6;
    checkLengths(length, maxLength, rows.width * 32);
    checkCounts(this.ipv4.count + this.ipv6.count + 1, 0, 0);
    const at: number = rows.extend();
    const { words, width } = rows;
    for (let word = 0; word < width; word++) {
      words[at + word] = uint32At(octets, offset + word * 4) & wordMask(length - word * 32);
    }
    words[at + width + Field.LENGTH] = length;
    words[at + width + Field.AS] = as;
    words[at + width + Field.MAX_LENGTH] = maxLength | (isWithdrawal ? WITHDRAWN : 0);
  }

  /** It replaces the customer's record, or without providers withdraws it. */
  addAspa({ customer, providers }: Aspa): void {
    for (const as of [customer, ...providers]) checkRange("an AS", as, 0xffffffff);
    this.providerCount += providers.length;
    this.aspas.set(customer, providers.length > 0 ? ascending(providers) : undefined);
    checkCounts(0, this.aspas.size, this.providerCount);
  }
}
