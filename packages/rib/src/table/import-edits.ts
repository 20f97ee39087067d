// What BGP itself changes in a received route, around the import policy. Each result is valid
// until the same function is next called, and each may throw a `ValueError` for its size.

import { OctetWriter } from "@polybgp/core";
import { AttributeCode, AttributeCursor, WELL_KNOWN_COMMUNITIES } from "@polybgp/core/toolkit";
import { AttributeEditor } from "../policy/attribute-editor.js";
import { communityFlags, SetFlag } from "../store/attribute-sets.js";

const cursor: AttributeCursor = new AttributeCursor();
const otcEditor: AttributeEditor = new AttributeEditor();
const markEditor: AttributeEditor = new AttributeEditor();
const added: OctetWriter = new OctetWriter();

/** The `SetFlag`s of a route's well-known communities. */
export function marksOf(attributes: Uint8Array): number {
  if (!cursor.over(attributes).seek(AttributeCode.COMMUNITIES)) return 0;
  return communityFlags(attributes, cursor.valueStart, cursor.end);
}

/** RFC 9234 §5. */
export function withOtc(attributes: Uint8Array, as: number): Uint8Array {
  otcEditor.begin(attributes);
  otcEditor.replaceUint32(AttributeCode.OTC, as);
  return otcEditor.finish();
}

/**
 * Gives a route the communities of these `SetFlag`s: LLGR_STALE (RFC 9494 §4.2), and
 * GRACEFUL_SHUTDOWN, which comes with the lowest LOCAL_PREF (RFC 8326 §4).
 */
export function withMarks(attributes: Uint8Array, marks: number): Uint8Array {
  const missing: number = marks & ~marksOf(attributes);
  added.reset();
  if (missing & SetFlag.GRACEFUL_SHUTDOWN)
    added.uint32(WELL_KNOWN_COMMUNITIES["graceful-shutdown"]);
  if (missing & SetFlag.LLGR_STALE) added.uint32(WELL_KNOWN_COMMUNITIES["llgr-stale"]);
  markEditor.begin(attributes);
  if (marks & SetFlag.GRACEFUL_SHUTDOWN) markEditor.replaceUint32(AttributeCode.LOCAL_PREF, 0);
  const isPresent: boolean = markEditor.take(AttributeCode.COMMUNITIES);
  const { valueStart, end, flags } = markEditor.cursor;
  const start: number = isPresent ? valueStart : end;
  markEditor
    .put(AttributeCode.COMMUNITIES, end - start + added.length, isPresent ? flags : undefined)
    .octets(attributes, start, end)
    .octets(added.view());
  return markEditor.finish();
}
