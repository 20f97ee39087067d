import * as z from "zod";
import { ALTERNATIVES, type Kind } from "./kinds.js";
import { AGGREGATE, ROUTE, RULE } from "./route-keys.js";
import { CONFIG_FILE, PEER, PEER_RANGE } from "./schema.js";

/** The items of lists, which would otherwise be spelt out at each use. */
const DEFINITIONS: Readonly<Record<string, Kind<unknown>>> = {
  peer: PEER,
  "peer-range": PEER_RANGE,
  route: ROUTE,
  aggregate: AGGREGATE,
  rule: RULE,
};

interface Visit {
  readonly zodSchema: z.core.$ZodType;
  readonly jsonSchema: object;
}

function refer(kind: unknown): object {
  if (kind instanceof z.ZodArray) return { type: "array", items: refer(kind.element) };
  const name: string | undefined = Object.keys(DEFINITIONS).find(
    (key: string): boolean => DEFINITIONS[key] === kind,
  );
  return name ? { $ref: `#/definitions/${name}` } : describe(kind as Kind<unknown>);
}

function describe(kind: Kind<unknown>): object {
  const { $schema: _dialect, ...schema } = z.toJSONSchema(kind, {
    io: "input",
    target: "draft-07",
    override({ zodSchema, jsonSchema }: Visit): void {
      const anyOf: object[] | undefined = ALTERNATIVES.get(zodSchema)?.of.map(refer);
      if (anyOf) Object.assign(jsonSchema, anyOf.length === 1 ? anyOf[0] : { anyOf });
    },
  });
  return schema;
}

/** The JSON Schema of the file in its plain spelling, for editors. */
export function jsonSchema(): object {
  const definitions: Record<string, object> = {};
  for (const [name, kind] of Object.entries(DEFINITIONS)) definitions[name] = describe(kind);
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "polybgp configuration",
    ...describe(CONFIG_FILE),
    definitions,
  };
}
