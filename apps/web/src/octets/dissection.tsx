import {
  type DecodedMessage,
  describeInferences,
  describeReaction,
  type FieldRow,
  fieldRows,
} from "@polybgp/inspect";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { typeName } from "../words.js";
import { FieldTree } from "./field-tree.js";
import type { Marks } from "./marks.js";
import { MOST_DRAWN, OctetGrid } from "./octet-grid.js";
import { usePointing } from "./pointing.js";

/** One message by itself: what is wrong with it, its octets and its fields. */
export function Dissection({ message }: { readonly message: DecodedMessage }): JSX.Element {
  const { hex, fields, problem, name } = message;
  const rows: FieldRow[] = useMemo(
    (): FieldRow[] =>
      fieldRows(fields).filter(({ offset }: FieldRow): boolean => offset < MOST_DRAWN),
    [fields],
  );
  const { target, hover, focus } = usePointing<FieldRow>(hex);
  const marks: Marks | undefined = target && { kind: "pointed", spans: [target] };
  const inferred: string = describeInferences(message).join(", ");
  return (
    <div class="dissection">
      {problem && (
        <p class="alert">
          Error at octet {problem.offset}: {problem.cause}. {describeReaction(message)}
        </p>
      )}
      {inferred && <p class="quiet">Inferred, since no OPENs settle it: {inferred}.</p>}
      <OctetGrid hex={hex} rows={rows} marks={marks} faultAt={problem?.offset} onHover={hover} />
      {rows.length > 0 && (
        <FieldTree
          label={`Fields of the ${name} ${typeName(message)}`}
          rows={rows}
          marks={marks}
          onHover={hover}
          onFocus={focus}
        />
      )}
    </div>
  );
}
