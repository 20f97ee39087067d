// A rule in readable form.

import { ValueError } from "../errors.js";
import { OctetWriter } from "../wire/octet-writer.js";
import { COMPONENTS, type Component, componentOf } from "./components.js";
import { checkKeys, underKey } from "./keys.js";
import { readOperators, writeOperators } from "./operators.js";
import { formatPattern, readPattern, writePattern } from "./prefixes.js";
import { MAX_RULE, partsOf } from "./rules.js";
import type { FlowFamily, FlowMatch, FlowValues } from "./types.js";

/** What a rule matches. Throws a `MessageError` if it is malformed. */
export function decodeFlowMatch(family: FlowFamily, rule: Uint8Array): FlowMatch {
  const match: Record<string, FlowValues> = {};
  for (const { component, value } of partsOf(family, rule)) {
    match[component.key] =
      component.kind === "prefix"
        ? formatPattern(readPattern(family, value))
        : readOperators(component, value);
  }
  return match;
}

function writeComponent(
  out: OctetWriter,
  family: FlowFamily,
  component: Component,
  value: FlowValues,
): void {
  if (!componentOf(family, component.type)) throw new ValueError("only flow6 has it");
  if (family === "flow6" && component.key === "fragment" && /dont-fragment/i.test(String(value))) {
    throw new ValueError("only flow4 has dont-fragment");
  }
  out.uint8(component.type);
  if (component.kind === "prefix") writePattern(out, family, value as string);
  else writeOperators(out, component, value);
}

/** The rule for a match, without its length. Throws a `ValueError` that names the key. */
export function encodeFlowMatch(family: FlowFamily, match: FlowMatch): Uint8Array {
  checkKeys(
    "match",
    match,
    COMPONENTS.map(({ key }: Component): string => key),
  );
  const out: OctetWriter = new OctetWriter();
  for (const component of COMPONENTS) {
    const value: FlowValues | undefined = match[component.key];
    if (value === undefined) continue;
    underKey(component.key, (): void => writeComponent(out, family, component, value));
  }
  if (out.length === 0) throw new ValueError("match is empty; a flow needs at least one condition");
  if (out.length > MAX_RULE)
    throw new ValueError(`match takes ${out.length} octets; ${MAX_RULE} fit`);
  return out.take();
}
