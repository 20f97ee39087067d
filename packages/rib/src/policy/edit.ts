import { type Family, OctetWriter } from "@polybgp/core";
import { AttributeCode, addressSize, uint32At } from "@polybgp/core/toolkit";
import { DEFAULT_LOCAL_PREF } from "../store/attribute-sets.js";
import { AttributeEditor } from "./attribute-editor.js";
import type { Change, CommunityChange, NextHopChange, NumberChange } from "./changes.js";
import { Shared } from "./shared.js";
import { COMMUNITY_KINDS, type CommunityKind } from "./values/communities.js";
import { MAX_UINT32 } from "./values/number-ranges.js";

/** The changes to the communities of one kind, each with the added ones of that kind alone. */
interface CommunityEdit extends CommunityKind {
  readonly changes: readonly CommunityChange[];
}

const shared: Shared<Edit> = new Shared();
const editor: AttributeEditor = new AttributeEditor();
const scratch: OctetWriter = new OctetWriter();

function each<K extends keyof Change>(
  changes: readonly Change[],
  key: K,
): NonNullable<Change[K]>[] {
  return changes.flatMap((change: Change): NonNullable<Change[K]>[] => {
    const value: Change[K] = change[key];
    return value === undefined ? [] : [value];
  });
}

function communityEdits(all: readonly CommunityChange[]): CommunityEdit[] {
  return COMMUNITY_KINDS.flatMap(({ code, size }: CommunityKind): CommunityEdit[] => {
    const changes: CommunityChange[] = all
      .map(
        ({ clears, removed, added }: CommunityChange): CommunityChange => ({
          clears,
          removed: removed?.hasSize(size) ? removed : undefined,
          added: added.filter(({ length }: Uint8Array): boolean => length === size),
        }),
      )
      .filter((one: CommunityChange): boolean => one.clears || !!one.removed || !!one.added[0]);
    return changes.length > 0 ? [{ code, size, changes }] : [];
  });
}

function isAmong(list: readonly Uint8Array[], octets: Uint8Array, offset: number): boolean {
  for (const community of list) {
    let at: number = community.length - 1;
    while (at >= 0 && community[at] === octets[offset + at]) at--;
    if (at < 0) return true;
  }
  return false;
}

/** Whether a community outlasts the changes from `first` on. One that is added again moves. */
function survives(
  { changes, size }: CommunityEdit,
  first: number,
  octets: Uint8Array,
  at: number,
): boolean {
  for (let index: number = first; index < changes.length; index++) {
    const { clears, removed, added } = changes[index];
    if (clears || isAmong(added, octets, at)) return false;
    if (removed?.includesAny(octets, at, at + size, size)) return false;
  }
  return true;
}

/** All the communities that an edit adds and does not take away again. */
function additionsOf(edit: CommunityEdit): Uint8Array {
  const out: OctetWriter = new OctetWriter();
  for (const [index, { added }] of edit.changes.entries()) {
    for (const community of added)
      if (survives(edit, index + 1, community, 0)) out.octets(community);
  }
  return out.take();
}

function editCommunities(edit: CommunityEdit, additions: Uint8Array): void {
  const isPresent: boolean = editor.take(edit.code);
  const { octets, valueStart, end, flags } = editor.cursor;
  const { size } = edit;
  const start: number = isPresent ? valueStart : end;
  let whole: number = start;
  while (whole < end && survives(edit, 0, octets, whole)) whole += size;
  scratch.reset();
  for (let at: number = whole + size; at < end; at += size) {
    if (survives(edit, 0, octets, at)) scratch.octets(octets, at, at + size);
  }
  const kept: number = whole - start + scratch.length;
  if (kept + additions.length === 0) return;
  // RFC 4271 §5: a Partial bit that was set stays set.
  const out: OctetWriter = editor.put(edit.code, kept + additions.length, kept ? flags : undefined);
  out.octets(octets, start, whole);
  if (scratch.length > 0) out.octets(scratch.view());
  out.octets(additions);
}

function editNumber(code: number, changes: readonly NumberChange[], missing: number): void {
  const { cursor } = editor;
  let value: number | undefined = editor.take(code)
    ? uint32At(cursor.octets, cursor.valueStart)
    : undefined;
  for (const { amount, isRelative } of changes) {
    const sum: number = (value ?? missing) + (amount ?? 0);
    value = isRelative ? Math.max(0, Math.min(sum, MAX_UINT32)) : amount;
  }
  if (value !== undefined) editor.put(code, 4).uint32(value);
}

function addressOf({ addresses }: NextHopChange, size: number): Uint8Array | undefined {
  return addresses.find(({ length }: Uint8Array): boolean => length === size);
}

/** The changes of several rules, made in one pass. Edits that do the same are one object. */
export class Edit {
  /** The parts of a route that it may alter. */
  readonly parts: number;
  /** A rule chose the MED, which export then leaves alone. */
  readonly setsMed: boolean;
  private readonly changes: readonly Change[];
  private readonly origin: number | undefined;
  private readonly prepends: readonly Change[];
  /** The last comes first. */
  private readonly nextHops: readonly NextHopChange[];
  private readonly meds: readonly NumberChange[];
  private readonly localPrefs: readonly NumberChange[];
  private readonly communities: readonly CommunityEdit[];
  private readonly additions: readonly Uint8Array[];

  /** What an edit and one more change come to. */
  static after(earlier: Edit | undefined, change: Change): Edit {
    const changes: Change[] = [...(earlier?.changes ?? []), change];
    return shared.get(each(changes, "key").join(), (): Edit => new Edit(changes));
  }

  private constructor(changes: readonly Change[]) {
    this.changes = changes;
    this.parts = each(changes, "parts").reduce((all: number, one: number): number => all | one);
    this.origin = each(changes, "origin").at(-1);
    this.prepends = changes.filter(({ prepend }: Change): boolean => prepend > 0);
    this.nextHops = each(changes, "nextHop").reverse();
    this.meds = each(changes, "med");
    this.setsMed = this.meds.length > 0;
    this.localPrefs = each(changes, "localPref");
    this.communities = communityEdits(each(changes, "communities"));
    this.additions = this.communities.map(additionsOf);
  }

  /** What the rules make the next hop of a route, whose own is of the family `via`. */
  nextHopChoice(family: Family, via: Family = family): NextHopChange["choice"] | undefined {
    return this.nextHopChange(addressSize(family), addressSize(via))?.choice;
  }

  /** Whether the rules replace the next hop of a route. */
  setsNextHop(family: Family, via: Family = family): boolean {
    return (this.nextHopChoice(family, via) ?? "unchanged") !== "unchanged";
  }

  /**
   * The changed attributes of a route, valid until any edit is next applied. Throws a `ValueError`
   * if one outgrows its length field.
   */
  apply(octets: Uint8Array, family: Family): Uint8Array {
    const { origin, meds, localPrefs, communities } = this;
    editor.begin(octets);
    if (origin !== undefined) {
      editor.take(AttributeCode.ORIGIN);
      editor.put(AttributeCode.ORIGIN, 1).uint8(origin);
    }
    if (this.prepends.length > 0) this.editPath();
    if (this.nextHops.length > 0) this.editNextHop(addressSize(family));
    if (meds.length > 0) editNumber(AttributeCode.MULTI_EXIT_DISC, meds, 0);
    if (localPrefs.length > 0) editNumber(AttributeCode.LOCAL_PREF, localPrefs, DEFAULT_LOCAL_PREF);
    for (let at = 0; at < communities.length; at++) {
      editCommunities(communities[at], this.additions[at]);
    }
    return editor.finish();
  }

  private editPath(): void {
    const { prependAs } = this.prepends[0];
    if (prependAs === undefined) return;
    let count = 0;
    for (const { prepend } of this.prepends) count += prepend;
    editor.prepend(prependAs, count);
  }

  /** An address of neither the route's family nor its next hop's leaves the route as it is. */
  private nextHopChange(size: number, viaSize: number): NextHopChange | undefined {
    for (const change of this.nextHops) {
      if (change.choice === "unchanged") return change;
      if (addressOf(change, size) ?? addressOf(change, viaSize)) return change;
    }
    return undefined;
  }

  private editNextHop(size: number): void {
    editor.take(AttributeCode.NEXT_HOP);
    const viaSize: number = Math.min(editor.cursor.length, 16);
    const change: NextHopChange | undefined = this.nextHopChange(size, viaSize);
    const value: Uint8Array =
      (change && (addressOf(change, size) ?? addressOf(change, viaSize))) ?? editor.cursor.value();
    editor.put(AttributeCode.NEXT_HOP, value.length).octets(value);
  }
}
