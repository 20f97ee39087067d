import { kebabCase, type Shape } from "@polybgp/speaker/toolkit";
import { CONFIG_FILE } from "../schema.js";
import { type Entry, entriesOf, hintOf, type Mapping, mappingsIn } from "./shapes.js";

function definitionOf({ name }: Mapping): string {
  return kebabCase(name).slice(1);
}

function refer(shape: Shape): object {
  switch (shape.form) {
    case "value":
      return shape.json;
    case "list":
      return { anyOf: [{ type: "array", items: refer(shape.item) }, refer(shape.item)] };
    case "names":
      return { type: "object", additionalProperties: refer(shape.item) };
    case "choice":
      return { anyOf: shape.of.map(refer) };
    case "mapping":
      // Beside a bare reference, draft 7 would ignore the description.
      return { allOf: [{ $ref: `#/definitions/${definitionOf(shape)}` }] };
  }
}

function describe(mapping: Mapping): object {
  const entries: Entry[] = entriesOf(mapping, "file");
  const properties: Record<string, object> = {};
  const required: string[] = [];
  for (const [name, declaration] of entries) {
    properties[kebabCase(name)] = {
      description: hintOf(declaration),
      ...refer(declaration.kind.shape),
    };
    if (declaration.required) required.push(kebabCase(name));
  }
  return {
    description: mapping.about,
    type: "object",
    properties,
    patternProperties: { "^x-": {} },
    ...(required.length > 0 && { required }),
    additionalProperties: false,
  };
}

/** The JSON Schema of the file in its plain spelling, for editors. */
export function jsonSchema(): object {
  const [file, ...others]: Mapping[] = [...mappingsIn(CONFIG_FILE.shape, "file").values()];
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "polybgp configuration",
    ...describe(file),
    definitions: Object.fromEntries(
      others.map((one: Mapping): [string, object] => [definitionOf(one), describe(one)]),
    ),
  };
}
