import "./negotiate.css";
import { ValueError } from "@polybgp/core";
import { type Negotiation, type NegotiationConnection, negotiate } from "@polybgp/inspect";
import type { JSX } from "preact";
import { type Attempt, attempt } from "../attempt.js";
import { Alert } from "../controls/alert.js";
import { Examples } from "../controls/examples.js";
import { Checkboxes, type Option, Radios } from "../controls/inputs.js";
import { itemsOf, oneOf, type Settings, type ViewProps } from "../shell/address.js";
import { keysIn, LATEST, optionOf } from "../versions.js";
import { counted } from "../words.js";
import { Sequence } from "./sequence.js";

/** A speaker of BGP-4 connects to one that stops at BGP-3. */
export const NEGOTIATE_DEFAULTS = { a: "2,3,4", b: "2,3", dialler: "a" } satisfies Settings;

type Key = keyof typeof NEGOTIATE_DEFAULTS;

const DIALLERS: readonly Option[] = [
  ["a", "A"],
  ["b", "B"],
  ["both", "Both"],
];

const EXAMPLES: Readonly<Record<string, Settings>> = {
  "down to BGP-1": { a: "1,2,3,4", b: "1" },
  "the older side connects": { b: "2", dialler: "b" },
  "a collision": { a: "4", b: "4", dialler: "both" },
  "nothing in common": { a: "4", b: "2,3" },
};

function run({ a, b, dialler }: Settings<Key>): Negotiation {
  const versionsOf = (side: string, list: string): string[] => {
    if (itemsOf(list).length > 0) return itemsOf(list);
    throw new ValueError(`tick at least one version for ${side}`);
  };
  return negotiate({
    a: versionsOf("A", a),
    b: versionsOf("B", b),
    dialler: oneOf("dialler", dialler, ["a", "b", "both"] as const),
  });
}

function describeOutcome({ outcome, version, connections }: Negotiation): string {
  const words: Record<Negotiation["outcome"], string> = {
    established: `Established in BGP-${version}`,
    "no-common-version": "No version in common",
    unsettled: "Not settled",
  };
  return `${words[outcome]}, after ${counted(connections.length, "connection")}`;
}

/** Each side's versions, and the exchange that they lead to. */
export function NegotiateView({ settings, change }: ViewProps<Key>): JSX.Element {
  const { value, error }: Attempt<Negotiation> = attempt((): Negotiation => run(settings));
  const versionsOf = (side: "a" | "b"): JSX.Element => (
    <Checkboxes
      label={`${side.toUpperCase()} speaks`}
      options={LATEST.map(optionOf)}
      value={keysIn(settings[side])}
      onChange={(keys: readonly string[]): void => change({ [side]: keys.join() })}
    />
  );
  return (
    <>
      <section class="panel" aria-label="Speakers">
        <div class="controls apart">
          {versionsOf("a")}
          {versionsOf("b")}
          <Radios
            label="Who connects"
            options={DIALLERS}
            value={settings.dialler}
            onChange={(dialler: string): void => change({ dialler })}
          />
        </div>
        <Alert text={error} />
      </section>
      <Examples view="negotiate" examples={EXAMPLES} />
      <p class="notes">
        The RFCs say only that a speaker which gets NOTIFICATION 2/1 may try again with another
        version. Waiting for the peer's OPEN, sending an OPEN before the refusal, and reaching BGP-1
        are polybgp's own ways, chosen to suit real routers.
      </p>
      <p class="outcome" role="status" data-outcome={value?.outcome}>
        {value && describeOutcome(value)}
      </p>
      <div class="sequences" key={JSON.stringify(settings)}>
        {value?.connections.map(
          (connection: NegotiationConnection): JSX.Element => (
            <Sequence key={connection.number} connection={connection} />
          ),
        )}
      </div>
    </>
  );
}
