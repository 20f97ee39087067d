// UPDATE as a plain message (§4.3).

import { type FieldRole, OctetWriter, ValueError } from "@polybgp/core";
import {
  AttributeCode,
  attributeType,
  checkRange,
  chunks,
  EXTENDED_LENGTH,
  formatCommunity,
  fromHex,
  isAsPath,
  listed,
  networkField,
  type OctetReader,
  OPTIONAL,
  parseIpv4,
  readAsPath,
  TRANSITIVE,
  toHex,
} from "@polybgp/core/toolkit";
import { ATTRIBUTES, type AttributeRule, Code } from "./attributes.js";
import type { DecodedAttribute, PathAttribute, UpdateBody } from "./messages.js";
import { checkUpdate } from "./update-checks.js";

/** How an attribute shows: its own, or one of BGP-4's that passes through as optional transitive. */
interface Label {
  readonly name: string;
  readonly role?: FieldRole;
  readonly words?: (value: Uint8Array) => string | undefined;
}

const AS4_PATH: Label = {
  name: "AS4_PATH",
  role: "as-path",
  words: (value: Uint8Array): string | undefined =>
    isAsPath(value, 0, value.length, 4) ? readAsPath(value).flat().join(" ") : undefined,
};

function labelOf(code: number): Label {
  const rule: AttributeRule | undefined = ATTRIBUTES[code];
  if (rule) return rule;
  if (code === AttributeCode.AS4_PATH) return AS4_PATH;
  const { name, flags, itemSize } = attributeType(code) ?? {};
  if (code === AttributeCode.OTC) return { name: "OTC" };
  if (!name || !itemSize || flags !== (OPTIONAL | TRANSITIVE)) return { name: `Attribute ${code}` };
  const words = (value: Uint8Array): string | undefined =>
    value.length % itemSize === 0
      ? chunks(value, itemSize).map(formatCommunity).join(" ")
      : undefined;
  return { name, role: "communities", words };
}

function readAttribute(reader: OctetReader): DecodedAttribute {
  const { name, role, words } = labelOf(reader.message[reader.offset + 1]);
  let summary: string | undefined;
  const attribute: DecodedAttribute = reader.group(name, role, (): DecodedAttribute => {
    const flags: number = reader.uint8("Attribute Flags");
    reader.describe(`0x${flags.toString(16).padStart(2, "0")}`);
    const code: number = reader.uint8("Attribute Type Code");
    const length: number = reader[flags & EXTENDED_LENGTH ? "uint16" : "uint8"]("Attribute Length");
    const rule: AttributeRule | undefined = ATTRIBUTES[code];
    if (!rule?.fits(length)) {
      const data: Uint8Array = reader.octets("Value", length, role);
      summary = words?.(data) ?? toHex(data);
      return { flags, code, data: toHex(data) } as DecodedAttribute;
    }
    const value: unknown = reader.within(name, length, "malformed-attribute-list", (): unknown =>
      rule.read(reader),
    );
    summary = [value ?? []].flat().join(" ").toUpperCase();
    return { flags, code, ...(value !== undefined && { value }) } as DecodedAttribute;
  });
  if (summary) reader.describe(summary);
  return attribute;
}

function readFields(reader: OctetReader): UpdateBody<DecodedAttribute> {
  const attributes: DecodedAttribute[] = [];
  const length: number = reader.uint16("Total Path Attributes Length");
  reader.within("Path Attributes", length, "malformed-attribute-list", (): void => {
    while (reader.remaining > 0) attributes.push(readAttribute(reader));
  });
  const unreachable: boolean = attributes.some(
    ({ code }: DecodedAttribute): boolean => code === Code.UNREACHABLE,
  );
  const networks: string[] = [];
  while (reader.remaining > 0)
    networks.push(networkField(reader, unreachable ? "withdrawal" : "prefix"));
  return { attributes, networks };
}

/** Reads what follows the header. */
export function readUpdate(reader: OctetReader): UpdateBody<DecodedAttribute> {
  try {
    return readFields(reader);
  } finally {
    // Every field that can be read is noted first, and then §6.3 has the last word on the fault.
    checkUpdate(reader.message);
  }
}

function writeAttribute(out: OctetWriter, attribute: PathAttribute): void {
  const rule: AttributeRule | undefined = ATTRIBUTES[attribute.code];
  const value: OctetWriter = new OctetWriter();
  if ("data" in attribute) value.octets(fromHex(attribute.data));
  else if (rule) rule.write(value, "value" in attribute ? attribute.value : undefined);
  else throw new ValueError(`attribute ${attribute.code} is not defined, so it needs data`);
  const given: number = attribute.flags ?? rule?.flags ?? OPTIONAL | TRANSITIVE;
  checkRange("the flags", given, 0xff);
  const flags: number = given | (value.length > 0xff ? EXTENDED_LENGTH : 0);
  out.uint8(flags).checked8("an attribute's code", attribute.code);
  out[flags & EXTENDED_LENGTH ? "uint16" : "uint8"](value.length).octets(value.view());
}

/** Appends what follows the header. */
export function writeUpdate(out: OctetWriter, { attributes, networks }: UpdateBody): void {
  const start: number = out.uint16(0).length;
  for (const attribute of listed("attributes", attributes)) writeAttribute(out, attribute);
  out.setUint16(start - 2, out.length - start);
  for (const network of listed("networks", networks)) out.uint32(parseIpv4(network));
}
