import { OctetWriter } from "@polybgp/core";
import { AttributeCode, checkRange, MAX_SEGMENT, parseAddress } from "@polybgp/core/toolkit";
import type { Changes } from "../types.js";
import { AttributeEditor } from "./attribute-editor.js";
import { COMMUNITY_KINDS, communitiesOfSize, isAmong } from "./community-sets.js";

/** What a rule's changes mean on one side of one peering. */
export interface PolicyContext {
  /** The AS that `prepend` repeats. There is none on an internal link, where it would be a loop. */
  readonly prependAs?: number;
  /** The addresses that the next hop `self` stands for. */
  readonly self: readonly string[];
}

type Edit = () => void;

const editor: AttributeEditor = new AttributeEditor();
const scratch: OctetWriter = new OctetWriter();

/** The addresses that a rule sets as the next hop: at most one of each family. */
export function nextHopsOf({ nextHop }: Changes, { self }: PolicyContext): readonly string[] {
  if (nextHop === undefined) return [];
  return nextHop === "self" ? self : [nextHop];
}

function nextHopEdit(texts: readonly string[]): Edit {
  const addresses: Uint8Array[] = texts.map(parseAddress);
  return (): void => {
    editor.take(AttributeCode.NEXT_HOP);
    const size: number = Math.min(editor.cursor.length, 16);
    // An address of the other family leaves the route as it is.
    const value: Uint8Array =
      addresses.find(({ length }: Uint8Array): boolean => length === size) ?? editor.cursor.value();
    editor.put(AttributeCode.NEXT_HOP, value.length).octets(value);
  };
}

function communityEdits(changes: Changes, code: number, size: number): Edit[] {
  const { communities, addCommunities = [], removeCommunities = [] } = changes;
  const added: Uint8Array[] = communitiesOfSize([...(communities ?? []), ...addCommunities], size);
  const dropped: Uint8Array[] = [...communitiesOfSize(removeCommunities, size), ...added];
  if (!communities && dropped.length === 0) return [];
  const edit: Edit = (): void => {
    const kept: boolean = editor.take(code) && !communities;
    const { octets, valueStart, end, flags } = editor.cursor;
    scratch.reset();
    for (let at: number = valueStart; kept && at < end; at += size) {
      if (!isAmong(dropped, octets, at)) scratch.octets(octets, at, at + size);
    }
    for (const community of added) scratch.octets(community);
    if (scratch.length === 0) return;
    // RFC 4271 §5: a Partial bit that was set stays set.
    editor.put(code, scratch.length, kept ? flags : undefined).octets(scratch.view());
  };
  return [edit];
}

/** A rule's changes as a function from attributes to attributes. Both throw a `ValueError`. */
export function compileChanges(
  changes: Changes,
  context: PolicyContext,
): (octets: Uint8Array) => Uint8Array {
  const { prependAs } = context;
  const { prepend = 0, nextHop, med, localPref } = changes;
  const edits: Edit[] = [];
  checkRange("prepend", prepend, MAX_SEGMENT);
  if (prepend > 0 && prependAs !== undefined) {
    edits.push((): void => editor.prepend(prependAs, prepend));
  }
  if (nextHop !== undefined) edits.push(nextHopEdit(nextHopsOf(changes, context)));
  if (med === "remove") {
    edits.push((): unknown => editor.take(AttributeCode.MULTI_EXIT_DISC));
  } else if (med !== undefined) {
    checkRange("med", med, 0xffffffff);
    edits.push((): void => editor.replaceUint32(AttributeCode.MULTI_EXIT_DISC, med));
  }
  if (localPref !== undefined) {
    checkRange("local preference", localPref, 0xffffffff);
    edits.push((): void => editor.replaceUint32(AttributeCode.LOCAL_PREF, localPref));
  }
  for (const { code, size } of COMMUNITY_KINDS) edits.push(...communityEdits(changes, code, size));
  return (octets: Uint8Array): Uint8Array => {
    editor.begin(octets);
    for (const edit of edits) edit();
    return keep(editor.finish());
  };
}

const SLAB_SIZE: number = 1 << 16;
let slab: Uint8Array = new Uint8Array(0);
let slabUsed = 0;

/** A copy cut from a shared slab, since a buffer of its own would cost more than the edit. */
function keep(octets: Uint8Array): Uint8Array {
  if (slabUsed + octets.length > slab.length) {
    slab = new Uint8Array(Math.max(SLAB_SIZE, octets.length));
    slabUsed = 0;
  }
  slab.set(octets, slabUsed);
  slabUsed += octets.length;
  return slab.subarray(slabUsed - octets.length, slabUsed);
}
