import { type FieldRow, fieldRows, type Rendition } from "@polybgp/inspect";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { VersionHeading } from "../controls/version-heading.js";
import { FieldTree } from "../octets/field-tree.js";
import type { Marks, Point } from "../octets/marks.js";
import { OctetGrid } from "../octets/octet-grid.js";

interface ColumnProps {
  readonly rendition: Rendition;
  readonly marks?: Marks;
  readonly onHover: Point;
  readonly onFocus: Point;
}

function Losses({ losses }: Pick<Rendition, "losses">): JSX.Element {
  if (losses.length === 0) return <p class="losses none">Nothing is lost</p>;
  return (
    <ul class="losses" aria-label="Lost in translation">
      {losses.map(
        (loss: string): JSX.Element => (
          <li key={loss}>{loss}</li>
        ),
      )}
    </ul>
  );
}

/** One version's UPDATE, or why it sends none. */
export function Column({ rendition, marks, onHover, onFocus }: ColumnProps): JSX.Element {
  const { name, edition, message, losses, notes = [], withheld, absence } = rendition;
  const rows: FieldRow[] = useMemo((): FieldRow[] => fieldRows(message?.fields ?? []), [message]);
  return (
    <section class="card" aria-label={name}>
      <VersionHeading edition={edition} />
      {message ? (
        <>
          <OctetGrid hex={message.hex} rows={rows} marks={marks} onHover={onHover} />
          <Losses losses={losses} />
          <FieldTree
            label={`Fields in ${name}`}
            rows={rows}
            marks={marks}
            onHover={onHover}
            onFocus={onFocus}
          />
          <div class="notes">
            {notes.map(
              (note: string): JSX.Element => (
                <p key={note}>{note}</p>
              ),
            )}
          </div>
        </>
      ) : (
        <div class="withheld">
          <p>
            <strong>Withheld:</strong> <code>{withheld?.reason}</code>
          </p>
          <p>{absence}</p>
          <p class="quiet">{withheld?.remedy}</p>
        </div>
      )}
    </section>
  );
}
