// Lays the readable forms over a BGP-4 message: in its fields, and beside the keys of its JSON.

import type {
  Bgp4Message,
  Capability,
  Parameter,
  PathAttribute,
  UpdateMessage,
} from "@polybgp/bgp4";
import { type Field, type Message, MessageError } from "@polybgp/core";
import { AttributeCode, communityName, OctetReader, uint16At } from "@polybgp/core/toolkit";
import { ATTRIBUTE_NAMES, attributeLayout } from "./attributes.js";
import { CAPABILITIES, capabilityLayout } from "./capabilities.js";
import { communityWords } from "./extended-communities.js";
import { AFIS, type FamilyNumbers, familyName, familyTitle, SAFIS } from "./families.js";
import { type Entries, exactly, type Layout, type Readable, wordsOf } from "./layout.js";
import { multiprotocol } from "./multiprotocol.js";
import type { Names } from "./values.js";

/** What is added to an attribute or a capability. */
export interface Gloss {
  readonly name?: string;
  readonly readable?: Readable;
  /** Why its value cannot be read. */
  readonly malformed?: string;
}

/** A message with its readable forms. */
export interface Explained {
  readonly fields: readonly Field[];
  readonly message?: Message;
  /** The families beyond unicast whose routes were read with path identifiers. */
  readonly pathIds: readonly string[];
}

const { MP_REACH_NLRI, MP_UNREACH_NLRI, COMMUNITIES, EXTENDED_COMMUNITIES } = AttributeCode;
/** VXLAN, NVGRE, VXLAN GPE and Geneve, as Encapsulation Extended Communities. */
const OVERLAY: RegExp = /0x030c.{8}00(08|09|0c|13)/;
const REFRESH_NAMES: Readonly<Record<string, Names | undefined>> = {
  "Address Family Identifier": AFIS,
  "Subsequent Address Family Identifier": SAFIS,
  "Message Subtype": { 0: "request", 1: "beginning of refresh", 2: "end of refresh" },
};

/** Whether a reading has what the zeros of path identifiers give when they are taken for routes. */
function looksOdd({ nlri, withdrawn = nlri }: Entries): boolean {
  const isEmpty = ({ type, prefix, ...rest }: Entries): boolean =>
    type === undefined &&
    (prefix === undefined
      ? Object.keys(rest).length === 0
      : /\/0$/.test(`${prefix}`) && !rest.labels && !rest.rd);
  const routes = (withdrawn ?? []) as Entries[];
  return (
    routes.filter(isEmpty).length > 1 || routes.some(({ type }: Entries): boolean => type === 0)
  );
}

class Explainer {
  readonly glosses: Gloss[] = [];
  readonly pathIds: string[] = [];
  private readonly octets: Uint8Array;
  private readonly agreed: readonly string[] | undefined;
  private overlay = false;

  constructor(octets: Uint8Array, agreed: readonly string[] | undefined) {
    this.octets = octets;
    this.agreed = agreed;
  }

  visit(field: Field): Field {
    const { name, children, value } = field;
    if (name === "Capability") return this.capability(field);
    if (name === "Path Attributes" && children) {
      this.overlay = children.some(({ value = "" }: Field): boolean => OVERLAY.test(value));
      return { ...field, children: children.map((it: Field): Field => this.attribute(it)) };
    }
    if (name.endsWith("Parameter") && children) {
      return { ...field, children: children.map((it: Field): Field => this.visit(it)) };
    }
    const known: string | undefined = REFRESH_NAMES[name]?.[Number(value)];
    return known ? { ...field, value: `${value} (${known})` } : field;
  }

  /** Reads the value of a group anew. Its first `kept` fields are its header, and end in its length. */
  private reread(field: Field, kept: number, layout: Layout): [Gloss, Field[] | undefined] {
    const header: Field[] = field.children?.slice(0, kept) ?? [];
    const { offset, length, value } = header[kept - 1] ?? field;
    // The message's own fault lies here.
    if (offset + length + Number(value) !== field.offset + field.length) return [{}, undefined];
    const reader: OctetReader = new OctetReader(this.octets, header).skip(offset + length);
    try {
      return [
        {
          readable: exactly(
            reader,
            "the value",
            Number(value),
            (): Readable => layout.read(reader),
          ),
        },
        header,
      ];
    } catch (error: unknown) {
      if (!(error instanceof MessageError)) throw error;
      return [{ malformed: error.message }, undefined];
    }
  }

  private capability(field: Field): Field {
    const code: number = this.octets[field.offset];
    const name: string | undefined = CAPABILITIES[code]?.[0];
    const layout: Layout | undefined = capabilityLayout(code);
    const [gloss, children = field.children] = layout
      ? this.reread(field, 2, layout)
      : [{} as Gloss];
    this.glosses.push({ ...(name && { name }), ...gloss });
    if (!name) return field;
    const { readable = {}, malformed } = gloss;
    const [only, ...more]: unknown[] = Object.values(readable);
    // What has one plain value is summed up by it, and the rest by its name.
    const gist: string = more.length === 0 && typeof only === "string" ? ` ${only}` : "";
    return {
      ...field,
      children,
      value: malformed ? `${name}, malformed: ${malformed}` : name + gist,
    };
  }

  private attribute(field: Field): Field {
    const code: number = this.octets[field.offset + 1];
    const name: string | undefined = ATTRIBUTE_NAMES[code];
    const value: Field | undefined = field.children?.[3];
    if (code === MP_REACH_NLRI || code === MP_UNREACH_NLRI) {
      // Unicast routes have been read already.
      if (value?.name === "Attribute Value")
        return this.routes(field, value, code === MP_UNREACH_NLRI);
      this.glosses.push({});
      return field;
    }
    if (!name && code !== COMMUNITIES) {
      this.glosses.push({});
      return field;
    }
    const layout: Layout | undefined = attributeLayout(code, this.overlay);
    const [gloss, children = field.children] = layout
      ? this.reread(field, 3, layout)
      : [{} as Gloss];
    this.glosses.push({ ...(name && { name }), ...gloss });
    if (code === COMMUNITIES) return { ...field, children: children?.map(withCommunityName) };
    const { readable, malformed } = gloss;
    const areCommunities: boolean =
      Array.isArray(readable) && (code === EXTENDED_COMMUNITIES || code === 25);
    const words: string | undefined = areCommunities
      ? (readable as Entries[]).map(communityWords).join("; ")
      : readable === undefined
        ? field.value
        : wordsOf(readable);
    return {
      ...field,
      name: name ?? field.name,
      children,
      value: malformed ? `malformed: ${malformed}` : words,
    };
  }

  private routes(field: Field, { offset }: Field, withdrawn: boolean): Field {
    const { octets, overlay, agreed } = this;
    const family: FamilyNumbers = { afi: uint16At(octets, offset), safi: octets[offset + 2] };
    const readWith = (pathIds: boolean): [Gloss, Field[] | undefined] =>
      this.reread(field, 3, multiprotocol({ ...family, withdrawn, pathIds, overlay }));
    const fits = ([{ readable }]: [Gloss, unknown]): boolean =>
      !!readable && !looksOdd(readable as Entries);
    let pathIds: boolean = agreed?.includes(familyName(family)) ?? false;
    let reading: [Gloss, Field[] | undefined] = readWith(pathIds);
    if (!agreed && !fits(reading) && fits(readWith(true)))
      [pathIds, reading] = [true, readWith(true)];
    if (pathIds) this.pathIds.push(familyName(family));
    const [gloss, children = field.children] = reading;
    this.glosses.push({ name: field.name, ...gloss });
    const { nextHop } = (gloss.readable ?? {}) as Entries;
    const rest: string = gloss.malformed
      ? `, malformed: ${gloss.malformed}`
      : nextHop
        ? ` via ${nextHop}`
        : "";
    return { ...field, children, value: familyTitle(family) + rest };
  }
}

function withCommunityName(field: Field): Field {
  const { name, value = "" } = field;
  const known: string = name === "Community" ? communityName(value) : value;
  return known === value ? field : { ...field, value: `${value} (${known})` };
}

/** RFC 4724 §2: the family whose End-of-RIB an UPDATE is, if it is one. */
function endOfRib(
  { withdrawn = [], attributes = [], nlri = [] }: UpdateMessage,
  octets: Uint8Array,
): FamilyNumbers | undefined {
  if (withdrawn.length + nlri.length > 0 || attributes.length > 1) return undefined;
  if (attributes.length === 0) return { afi: 1, safi: 1 };
  const [{ code, flags = 0 }] = attributes;
  const start: number = 23 + (flags & 0x10 ? 4 : 3);
  if (code !== MP_UNREACH_NLRI || octets.length !== start + 3) return undefined;
  return { afi: uint16At(octets, start), safi: octets[start + 2] };
}

function glossed(message: Bgp4Message, octets: Uint8Array, glosses: Gloss[]): Message {
  const add = <T>(item: T): T => ({ ...item, ...glosses.shift() });
  if (message.type === "route-refresh")
    return { ...message, family: familyName(message) } as Message;
  if (message.type === "update") {
    const ended: FamilyNumbers | undefined = endOfRib(message, octets);
    const attributes: PathAttribute[] | undefined = message.attributes?.map(add);
    return { ...message, attributes, ...(ended && { endOfRib: familyName(ended) }) } as Message;
  }
  if (message.type !== "open") return message;
  const parameters: Parameter[] | undefined = message.parameters?.map(
    (it: Parameter): Parameter =>
      "capabilities" in it ? { ...it, capabilities: it.capabilities.map<Capability>(add) } : it,
  );
  return { ...message, parameters } as Message;
}

/** `agreed` names the families beyond unicast that have path identifiers. Default: inferred. */
export function explain(
  octets: Uint8Array,
  fields: readonly Field[],
  message: Message | undefined,
  agreed?: readonly string[],
): Explained {
  const explainer: Explainer = new Explainer(octets, agreed);
  return {
    fields: fields.map((field: Field): Field => explainer.visit(field)),
    message: message && glossed(message as Bgp4Message, octets, explainer.glosses),
    pathIds: explainer.pathIds,
  };
}
