import "./compare.css";
import type { Field } from "@polybgp/core";
import { ADDRESS_CLASSES, type FieldRow, type Rendition } from "@polybgp/inspect";
import type { JSX, RefObject } from "preact";
import { useMemo, useRef } from "preact/hooks";
import { type Attempt, attempt } from "../attempt.js";
import { Examples } from "../controls/examples.js";
import { counterpartsOf, type Marks } from "../octets/marks.js";
import { usePointing } from "../octets/pointing.js";
import type { Settings, ViewProps } from "../shell/address.js";
import { Column } from "./column.js";
import { type CompareKey, renderExample } from "./example.js";
import { RouteForm } from "./route-form.js";

const EXAMPLES: Readonly<Record<string, Settings>> = {
  "a class A network": { prefix: "10.0.0.0/8", "as-path": "64496", med: "", communities: "" },
  "a subnet": { prefix: "10.1.0.0/16" },
  "a supernet": { prefix: "192.168.8.0/22" },
  "a four-octet AS": { "as-path": "64496 65551" },
  "an AS_SET": { "as-path": "64496 {64500,64501}" },
  IPv6: { prefix: "2001:db8::/32" },
};

interface Target {
  readonly rendition: Rendition;
  readonly row: FieldRow;
}

function marksIn(rendition: Rendition, { rendition: source, row }: Target): Marks {
  if (rendition === source) return { kind: "pointed", spans: [row] };
  const fieldsOf = ({ message }: Rendition): readonly Field[] => message?.fields ?? [];
  return { kind: "counterpart", spans: counterpartsOf(row, fieldsOf(source), fieldsOf(rendition)) };
}

function Columns({ renditions }: { readonly renditions: readonly Rendition[] }): JSX.Element {
  const { target, hover, focus } = usePointing<Target>(renditions);
  return (
    <>
      {renditions.map(
        (rendition: Rendition): JSX.Element => (
          <Column
            key={rendition.version}
            rendition={rendition}
            marks={target && marksIn(rendition, target)}
            onHover={(row: FieldRow | undefined): void => hover(row && { rendition, row })}
            onFocus={(row: FieldRow | undefined): void => focus(row && { rendition, row })}
          />
        ),
      )}
    </>
  );
}

/** A route to edit, and its UPDATE in each version. */
export function CompareView({ settings, change }: ViewProps<CompareKey>): JSX.Element {
  const { value, error }: Attempt<Rendition[]> = useMemo(
    (): Attempt<Rendition[]> => attempt((): Rendition[] => renderExample(settings)),
    [settings],
  );
  // A route is seldom valid halfway through typing it, so the last good one stays, faded.
  const lastGood: RefObject<Rendition[]> = useRef<Rendition[]>([]);
  lastGood.current = value ?? lastGood.current;
  return (
    <>
      <RouteForm settings={settings} change={change} error={error} />
      <Examples view="compare" examples={EXAMPLES} />
      <p class="notes">{ADDRESS_CLASSES}</p>
      <div class="columns compare" inert={error !== undefined}>
        <Columns renditions={lastGood.current} />
      </div>
    </>
  );
}
