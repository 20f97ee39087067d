// A peer stops reading an UPDATE at the first network that it dislikes. Its update error quotes the
// whole UPDATE and names no network (§3.5), so each of them is sent alone to find out which it was.

import { MessageError, OctetWriter, type Refusal } from "@polybgp/core";
import { NO_OCTETS, readNetwork, toHex, uint16At, uint32At } from "@polybgp/core/toolkit";
import {
  beginMessage,
  endMessage,
  HEADER_LENGTH,
  lengthAt,
  MAX_LENGTH,
  OFFSET,
  TypeCode,
} from "./header.js";
import { ENTRY_SIZE, HOP_SIZE, UNREACHABLE } from "./update.js";

const INVALID_NETWORK: number = 8;
/** An update error has room to quote an UPDATE of this length whole. */
const MAX_QUOTED: number = MAX_LENGTH - 4;
/** The most networks that are remembered for either purpose. */
const MAX_REMEMBERED: number = 65_536;

/** The body of an UPDATE: all that precedes Net Count, and each network with its metric. */
interface Body {
  readonly head: Uint8Array;
  readonly entries: readonly Uint8Array[];
}

/** Reads as much as is there, since a quotation may be cut short or have more behind it. */
function readBody(body: Uint8Array): Body {
  const countAt: number = 5 + (body[4] ?? 0) * HOP_SIZE;
  const entries: Uint8Array[] = [];
  const end: number = Math.min(countAt + 2 + uint16At(body, countAt) * ENTRY_SIZE, body.length);
  for (let at: number = countAt + 2; at + ENTRY_SIZE <= end; at += ENTRY_SIZE) {
    entries.push(body.subarray(at, at + ENTRY_SIZE));
  }
  return { head: body.subarray(0, countAt), entries };
}

function writeUpdate(out: OctetWriter, holdTime: number, { head, entries }: Body): void {
  const start: number = beginMessage(out, TypeCode.UPDATE, holdTime);
  out.octets(head).uint16(entries.length);
  for (const entry of entries) out.octets(entry);
  endMessage(out, start);
}

function isWithdrawal(entry: Uint8Array): boolean {
  return uint16At(entry, 4) === UNREACHABLE;
}

/** The networks as NLRI, without any number that we cannot have sent. */
function prefixesOf(entries: readonly Uint8Array[]): Uint8Array {
  const out: OctetWriter = new OctetWriter();
  for (const entry of entries) {
    try {
      readNetwork(out, entry, 0);
    } catch (error: unknown) {
      if (!(error instanceof MessageError)) throw error;
    }
  }
  return out.take();
}

/** What to do about an update error. */
export interface Remedy {
  /** For the owner of the routes. */
  readonly refusal: Refusal;
  /** As NLRI: the networks to withdraw first. */
  readonly withdraw: Uint8Array;
}

function remedy(refused: Uint8Array, resend: Uint8Array, withdraw: Uint8Array): Remedy {
  return { refusal: { type: "refused", family: "ipv4", refused, resend }, withdraw };
}

/** What one peer has refused. */
export class Refusals {
  private readonly holdTime: number;
  /** The networks of refused UPDATEs, which travel alone from now on. */
  private readonly suspects: Set<number> = new Set();
  /** The last entry of each UPDATE that is too long to be quoted, by the entry before it. */
  private readonly tails: Map<string, Uint8Array> = new Map();

  constructor(holdTime: number) {
    this.holdTime = holdTime;
  }

  /** Takes an update error's subcode and data. Gives nothing if they leave nothing to do. */
  take(subcode: number, data: Uint8Array): Remedy | undefined {
    const entries: readonly Uint8Array[] = this.quotedEntries(data);
    const isOfNetwork: boolean = subcode === INVALID_NETWORK;
    if (isOfNetwork && this.suspect(entries) && entries.length > 1) {
      // The owner remembers no withdrawals, so those are repeated from here.
      return remedy(NO_OCTETS, prefixesOf(entries), prefixesOf(entries.filter(isWithdrawal)));
    }
    const refused: Uint8Array = prefixesOf(
      entries.filter((entry: Uint8Array): boolean => !isWithdrawal(entry)),
    );
    if (refused.length === 0) return undefined;
    // After a fault in the path, the peer may still hold an earlier route to these networks.
    return remedy(refused, NO_OCTETS, isOfNetwork ? NO_OCTETS : refused);
  }

  /** Outgoing messages, with each suspect network moved to an UPDATE of its own. */
  separate(messages: Uint8Array): Uint8Array {
    if (messages[OFFSET.type] !== TypeCode.UPDATE) return messages;
    this.rememberTails(messages);
    if (this.suspects.size === 0) return messages;
    const out: OctetWriter = new OctetWriter();
    for (let at = 0; at < messages.length; at += lengthAt(messages, at)) {
      const { head, entries } = readBody(
        messages.subarray(at + HEADER_LENGTH, at + lengthAt(messages, at)),
      );
      const rest: Uint8Array[] = [];
      for (const entry of entries) {
        if (this.suspects.has(uint32At(entry, 0)))
          writeUpdate(out, this.holdTime, { head, entries: [entry] });
        else rest.push(entry);
      }
      if (rest.length > 0) writeUpdate(out, this.holdTime, { head, entries: rest });
    }
    return out.take();
  }

  private quotedEntries(data: Uint8Array): readonly Uint8Array[] {
    const { head, entries } = readBody(data);
    const isCut: boolean = entries.length > 0 && entries.length < uint16At(data, head.length);
    const tail: Uint8Array | undefined = isCut
      ? this.tails.get(toHex(entries[entries.length - 1]))
      : undefined;
    return tail ? [...entries, tail] : entries;
  }

  private rememberTails(messages: Uint8Array): void {
    for (let at = 0, end: number; at < messages.length; at = end) {
      end = at + lengthAt(messages, at);
      if (end - at <= MAX_QUOTED) continue;
      if (this.tails.size >= MAX_REMEMBERED) this.tails.clear();
      const last: number = end - ENTRY_SIZE;
      this.tails.set(toHex(messages.subarray(last - ENTRY_SIZE, last)), messages.slice(last, end));
    }
  }

  /** False if the networks are too many to be remembered. */
  private suspect(entries: readonly Uint8Array[]): boolean {
    if (this.suspects.size >= MAX_REMEMBERED) return false;
    for (const entry of entries) this.suspects.add(uint32At(entry, 0));
    return true;
  }
}
