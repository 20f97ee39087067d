import { type FieldRow, fieldRows, type Rendition } from "@polybgp/inspect";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { FieldTree } from "../octets/field-tree.js";
import type { Marks, Point } from "../octets/marks.js";
import { OctetGrid } from "../octets/octet-grid.js";
import { editionName } from "../words.js";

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
  const { name, version, edition, message, losses, withheld, absence } = rendition;
  const rows: FieldRow[] = useMemo((): FieldRow[] => fieldRows(message?.fields ?? []), [message]);
  return (
    <section class="card" aria-label={name}>
      <h2>
        BGP-{version} <small>{editionName(edition)}</small>
      </h2>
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
