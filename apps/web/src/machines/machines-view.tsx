import "./machines.css";
import type { State } from "@polybgp/core";
import { compareStateMachines, type MachineComparison, type ResponseRow } from "@polybgp/inspect";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { type Attempt, attempt } from "../attempt.js";
import { Alert } from "../controls/alert.js";
import { Checkboxes, plainOptions, Radios } from "../controls/inputs.js";
import { itemsOf, oneOf, type Settings, type ViewProps } from "../shell/address.js";
import { EDITIONS, keyOf, keysIn, LATEST, optionOf } from "../versions.js";
import { Machines } from "./machines.js";

/** Every version, in a state where they differ much. */
export const MACHINES_DEFAULTS = {
  versions: LATEST.map(keyOf).join(),
  state: "Active",
} satisfies Settings;

function statesIn({ rows }: MachineComparison): State[] {
  return [...new Set(rows.map(({ state }: ResponseRow): State => state))];
}

/** The state machines of the chosen versions. */
export function MachinesView({
  settings,
  change,
}: ViewProps<keyof typeof MACHINES_DEFAULTS>): JSX.Element {
  const states: State[] = useMemo((): State[] => statesIn(compareStateMachines()), []);
  const comparison: Attempt<MachineComparison> = useMemo(
    (): Attempt<MachineComparison> =>
      attempt(
        (): MachineComparison => compareStateMachines({ versions: itemsOf(settings.versions) }),
      ),
    [settings.versions],
  );
  const chosen: Attempt<State> = attempt((): State => oneOf("state", settings.state, states));
  const choose = (state: string): void => change({ state });
  return (
    <>
      <section class="panel" aria-label="Machines">
        <div class="controls apart">
          <Checkboxes
            label="Versions"
            options={EDITIONS.map(optionOf)}
            value={keysIn(settings.versions)}
            onChange={(keys: readonly string[]): void => change({ versions: keys.join() })}
          />
          <Radios
            label="State"
            options={plainOptions(states)}
            value={settings.state}
            onChange={choose}
          />
        </div>
        <Alert text={comparison.error ?? chosen.error} />
      </section>
      {comparison.value && chosen.value && (
        <Machines
          comparison={comparison.value}
          states={states}
          chosen={chosen.value}
          onChoose={choose}
        />
      )}
    </>
  );
}
