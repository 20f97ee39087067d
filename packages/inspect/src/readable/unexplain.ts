// From a message with readable forms back to one that BGP-4's own codec writes.

import { type Message, OctetWriter, ValueError } from "@polybgp/core";
import { AttributeCode, listed, OPTIONAL, TRANSITIVE, toHex } from "@polybgp/core/toolkit";
import { attributeLayout } from "./attributes.js";
import { capabilityLayout } from "./capabilities.js";
import { type FamilyNumbers, familyNamed } from "./families.js";
import { type Entries, entriesOf, type Layout, type Readable } from "./layout.js";
import { multiprotocol } from "./multiprotocol.js";

const { MP_REACH_NLRI, MP_UNREACH_NLRI } = AttributeCode;
/** The attributes that we have a layout for, and that are optional and not transitive. */
const NON_TRANSITIVE: readonly unknown[] = [MP_REACH_NLRI, MP_UNREACH_NLRI, 26];

function layoutOfAttribute(code: number, readable: Readable): Layout | undefined {
  if (code !== MP_REACH_NLRI && code !== MP_UNREACH_NLRI) return attributeLayout(code, false);
  const family: FamilyNumbers = familyNamed(entriesOf(readable).family);
  return multiprotocol({
    ...family,
    withdrawn: code === MP_UNREACH_NLRI,
    pathIds: false,
    overlay: false,
  });
}

/** An attribute or capability without what was added. `readable` counts where nothing else gives its value. */
function bare(
  item: unknown,
  what: string,
  layoutOf: (code: number, readable: Readable) => Layout | undefined,
): Entries {
  const { name: _, malformed: __, readable, ...own } = entriesOf(item);
  const { code, flags: ___, ...value } = own;
  if (readable === undefined || Object.keys(value).length > 0) return own;
  const out: OctetWriter = new OctetWriter();
  try {
    const layout: Layout | undefined =
      typeof code === "number" ? layoutOf(code, readable) : undefined;
    if (!layout) throw new ValueError('it has no readable form; give its value in hex, as "data"');
    layout.write(out, readable);
  } catch (error: unknown) {
    if (!(error instanceof ValueError)) throw error;
    throw new ValueError(`${what} ${JSON.stringify(code)}: ${error.message}`);
  }
  return { ...own, data: toHex(out.view()) };
}

function bareAttribute(item: unknown): Entries {
  const attribute: Entries = bare(item, "attribute", layoutOfAttribute);
  if (entriesOf(item).readable === undefined || attribute.flags !== undefined) return attribute;
  return {
    ...attribute,
    flags: NON_TRANSITIVE.includes(attribute.code) ? OPTIONAL : OPTIONAL | TRANSITIVE,
  };
}

function bareParameter(item: unknown): Entries {
  const parameter: Entries = entriesOf(item);
  if (parameter.capabilities === undefined) return parameter;
  const capabilities: Entries[] = listed("capabilities", parameter.capabilities as unknown[]).map(
    (it: unknown): Entries => bare(it, "capability", capabilityLayout),
  );
  return { ...parameter, capabilities };
}

function endOfRibAttributes(name: Readable): Entries[] {
  const { afi, safi } = familyNamed(name);
  const data: string = toHex(new OctetWriter().uint16(afi).checked8("a SAFI", safi).view());
  return afi === 1 && safi === 1 ? [] : [{ flags: OPTIONAL, code: MP_UNREACH_NLRI, data }];
}

/** Takes away what `explain` adds. Throws a `ValueError`. */
export function unexplain(message: Message): Message {
  const given = message as Message & Entries;
  if (given.type === "route-refresh" && given.family !== undefined) {
    const { family, ...own } = given;
    return { ...familyNamed(family), ...own };
  }
  if (given.type === "open" && given.parameters !== undefined) {
    return {
      ...given,
      parameters: listed("parameters", given.parameters as unknown[]).map(bareParameter),
    } as Message;
  }
  if (given.type !== "update") return message;
  const {
    endOfRib,
    attributes = endOfRib === undefined ? [] : endOfRibAttributes(endOfRib),
    ...own
  } = given;
  return {
    ...own,
    attributes: listed("attributes", attributes as unknown[]).map(bareAttribute),
  } as Message;
}
