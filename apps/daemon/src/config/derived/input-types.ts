import { CONFIGURATION_KEYS, mapping, type Shape } from "@polybgp/speaker/toolkit";
import { type Entry, entriesOf, hintOf, type Mapping, mappingsIn } from "./shapes.js";

const WIDTH = 100;

const HEAD = `// Written from the declarations in keys/ by apps/cli/test/json-schema.test.ts. Do not edit it.
// biome-ignore-all format: it is generated

import type { Authentication, Flow } from "@polybgp/core";
import type { Changes, NamedSet, Rule } from "@polybgp/rib";
`;

function typesOfJson({ type, enum: values }: { type?: unknown; enum?: unknown[] }): string[] {
  if (values) return values.map((value: unknown): string => JSON.stringify(value));
  return [type].flat().map((one: unknown): string => (one === "integer" ? "number" : `${one}`));
}

/** The members of the union that a shape is in TypeScript. */
function typesOf(shape: Shape): string[] {
  switch (shape.form) {
    case "value":
      return shape.type ? [shape.type] : typesOfJson(shape.json);
    case "list": {
      const item: string = typesOf(shape.item).join(" | ");
      return [item, `readonly ${item.includes(" ") ? `(${item})` : item}[]`];
    }
    case "names":
      return [`Readonly<Record<string, ${typesOf(shape.item).join(" | ")}>>`];
    case "choice":
      return shape.of.flatMap(typesOf);
    case "mapping":
      return entriesOf(shape, "library").length > 0 ? [shape.type ?? `${shape.name}Input`] : [];
  }
}

function comment(text: string, indent: string): string {
  if (indent.length + text.length + 7 <= WIDTH) return `${indent}/** ${text} */\n`;
  const lines: string[] = text.match(new RegExp(`\\S.{0,${WIDTH - 7}}(?= |$)`, "g")) ?? [];
  return `${indent}/**\n${lines.map((line: string): string => `${indent} * ${line}\n`).join("")}${indent} */\n`;
}

/** An interface, which extends an earlier one with which it shares declarations. */
function declare(shape: Mapping, earlier: readonly Mapping[]): string {
  const isShared = ([name, declaration]: Entry): boolean => shape.keys[name] === declaration;
  const base: Mapping | undefined = earlier.find((one: Mapping): boolean =>
    entriesOf(one, "library").some(isShared),
  );
  let heritage = "";
  if (base) {
    const others: string[] = entriesOf(base, "library")
      .filter((entry: Entry): boolean => !isShared(entry))
      .map(([name]: Entry): string => `"${name}"`);
    const parent = `${base.name}Input`;
    heritage = ` extends ${others.length > 0 ? `Omit<${parent}, ${others.join(" | ")}>` : parent}`;
  }
  const members: string[] = entriesOf(shape, "library")
    .filter(([name, declaration]: Entry): boolean => base?.keys[name] !== declaration)
    .map(([name, declaration]: Entry): string => {
      const type: string = typesOf(declaration.kind.shape).join(" | ");
      const mark: string = declaration.required ? "" : "?";
      return `${comment(hintOf(declaration), "  ")}  readonly ${name}${mark}: ${type};\n`;
    });
  return `${comment(shape.about, "")}export interface ${shape.name}Input${heritage} {\n${members.join("")}}\n`;
}

/** The source of the speaker's `config/inputs.ts`: a type for each set of options. */
export function inputTypes(): string {
  const { shape } = mapping(
    { name: "Configuration", about: "A speaker's configuration. All times are seconds." },
    CONFIGURATION_KEYS,
  );
  const mappings: Mapping[] = [...mappingsIn(shape, "library").values()];
  const interfaces: string[] = mappings.map((one: Mapping, index: number): string =>
    declare(one, mappings.slice(0, index)),
  );
  return [HEAD, ...interfaces].join("\n");
}
