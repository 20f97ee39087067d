import * as z from "zod";
import { ALTERNATIVES, type Kind } from "./kinds.js";
import { CONFIG_FILE } from "./schema.js";

interface Visit {
  readonly zodSchema: z.core.$ZodType;
  readonly jsonSchema: object;
}

function describe(kind: unknown): object {
  const { $schema: _dialect, ...schema } = z.toJSONSchema(kind as Kind<unknown>, {
    io: "input",
    target: "draft-07",
    override({ zodSchema, jsonSchema }: Visit): void {
      const anyOf: object[] | undefined = ALTERNATIVES.get(zodSchema)?.of.map(describe);
      if (anyOf) Object.assign(jsonSchema, anyOf.length === 1 ? anyOf[0] : { anyOf });
    },
  });
  return schema;
}

/** The JSON Schema of the file in its plain spelling, for editors. */
export function jsonSchema(): object {
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "polybgp configuration",
    ...describe(CONFIG_FILE),
  };
}
