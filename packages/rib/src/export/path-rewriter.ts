import { type AsPath, OctetWriter } from "@polybgp/core";
import {
  AS_CONFED_SEQUENCE,
  AttributeCode,
  MAX_SEGMENT,
  readAsPath,
  writeAsPath,
} from "@polybgp/core/toolkit";
import { AttributeEditor } from "../policy/attribute-editor.js";
import type { OutgoingPath } from "../policy/context.js";
import type { Identity } from "../store/attribute-sets.js";
import type { Source } from "../table/sources.js";
import type { ExportSettings } from "./types.js";

const scratch: OctetWriter = new OctetWriter();
const stripper: AttributeEditor = new AttributeEditor();

/** RFC 6996 §5. */
function isPrivate(as: number): boolean {
  return (as >= 64512 && as <= 65534) || (as >= 4200000000 && as <= 4294967294);
}

/**
 * A route of our own may start with our AS, as prepending for the outside. Peers on the inside
 * would see a loop, so they get it without. The result is valid until the next call.
 */
export function withoutOwnPrepending(octets: Uint8Array, { as, publicAs }: Identity): Uint8Array {
  stripper.begin(octets);
  stripper.take(AttributeCode.AS_PATH);
  const path: AsPath = readAsPath(stripper.cursor.value());
  const first: number = path.findIndex((hop: AsPath[number]) => hop !== as && hop !== publicAs);
  if (first === 0) return octets;
  writeAsPath(scratch.reset(), first < 0 ? [] : path.slice(first));
  stripper.put(AttributeCode.AS_PATH, scratch.length).octets(scratch.view());
  return stripper.finish();
}

/** Writes the AS_PATH for a peer outside our AS. */
export class PathRewriter implements OutgoingPath {
  readonly key: string;
  private readonly localAs: number;
  private readonly peerAs: number;
  private readonly overrides: boolean;
  private readonly removesPrivate: boolean;

  constructor({ localAs, as, external }: Source, settings: ExportSettings) {
    this.localAs = localAs;
    this.peerAs = as;
    this.overrides = external && (settings.asOverride ?? false);
    this.removesPrivate = external && (settings.removePrivateAs ?? false);
    const isPersonal: boolean = this.overrides || (this.removesPrivate && isPrivate(as));
    this.key = [localAs, this.overrides, this.removesPrivate, isPersonal && as].join();
  }

  /** The peer's own AS is never removed, since it could then not see a loop. */
  translate(as: number): number | undefined {
    if (as === this.peerAs) return this.overrides ? this.localAs : as;
    return this.removesPrivate && isPrivate(as) && as !== this.localAs ? undefined : as;
  }

  /**
   * RFC 4271 §5.1.2 and RFC 5065 §4.1 (c). A route server leaves itself out, unless nothing else
   * is left. Throws a `ValueError` if the path outgrows its length field.
   */
  toOutsider(editor: AttributeEditor, hasMembers: boolean, isTransparent: boolean): void {
    if (!hasMembers && !this.overrides && !this.removesPrivate) {
      if (!isTransparent) editor.prepend(this.localAs, 1);
      return;
    }
    editor.take(AttributeCode.AS_PATH);
    const path: AsPath = readAsPath(editor.cursor.value()).flatMap(this.translateHop, this);
    const hides: boolean = isTransparent && path.length > 0;
    writeAsPath(scratch.reset(), hides ? path : [this.localAs, ...path]);
    editor.put(AttributeCode.AS_PATH, scratch.length).octets(scratch.view());
  }

  /** RFC 5065 §4.1 (b). Throws a `ValueError` if the path outgrows its length field. */
  toMember(editor: AttributeEditor): void {
    editor.take(AttributeCode.AS_PATH);
    const { octets, valueStart, end, length } = editor.cursor;
    const joins: boolean =
      length > 0 &&
      octets[valueStart] === AS_CONFED_SEQUENCE &&
      octets[valueStart + 1] < MAX_SEGMENT;
    const rest: number = joins ? valueStart + 2 : valueStart;
    editor
      .put(AttributeCode.AS_PATH, 6 + end - rest)
      .uint8(AS_CONFED_SEQUENCE)
      .uint8(joins ? octets[valueStart + 1] + 1 : 1)
      .uint32(this.localAs)
      .octets(octets, rest, end);
  }

  private translateHop(hop: AsPath[number]): AsPath {
    const ases: number[] = [hop].flat().flatMap((as: number) => this.translate(as) ?? []);
    return typeof hop === "number" || ases.length === 0 ? ases : [[...new Set(ases)]];
  }
}
