import type { State } from "@polybgp/core";
import type { Machine, MachineComparison, MachineEdge } from "@polybgp/inspect";
import type { JSX } from "preact";
import { Disclosure } from "../controls/disclosure.js";
import { VersionHeading } from "../controls/version-heading.js";
import { Diagram } from "./diagram.js";
import { wrappable } from "./events.js";
import { Responses, Transitions } from "./tables.js";

interface MachinesProps {
  readonly comparison: MachineComparison;
  readonly states: readonly State[];
  readonly chosen: State;
  readonly onChoose: (state: State) => void;
}

function Exits({
  machine,
  state,
}: {
  readonly machine: Machine;
  readonly state: State;
}): JSX.Element {
  if (!machine.states.includes(state)) return <p class="exits quiet">It has no {state} state.</p>;
  const draw = ({ to, label = "", differs }: MachineEdge): JSX.Element => (
    <li key={to}>
      <b class={differs ? "differs" : undefined}>→ {to}</b> <small>{wrappable(label)}</small>
    </li>
  );
  return (
    <ul class="exits" aria-label={`From ${state}`}>
      {machine.edges.filter(({ from }: MachineEdge): boolean => from === state).map(draw)}
    </ul>
  );
}

/** The diagrams side by side, and under them the tables of the chosen state. */
export function Machines({ comparison, states, chosen, onChoose }: MachinesProps): JSX.Element {
  const drawCard = (machine: Machine): JSX.Element => (
    <section key={machine.edition} class="card" aria-label={machine.name}>
      <VersionHeading edition={machine.edition} />
      <Diagram machine={machine} states={states} chosen={chosen} onChoose={onChoose} />
      <Exits machine={machine} state={chosen} />
    </section>
  );
  const drawTable = (machine: Machine): JSX.Element => (
    <Disclosure
      key={machine.edition}
      summary={`Every condition and step of ${machine.name} in ${chosen}`}
    >
      <Transitions machine={machine} state={chosen} />
    </Disclosure>
  );
  return (
    <>
      <p class="legend">
        An arrow that another of these versions lacks. Only the RFCs' own arrows are drawn.
      </p>
      <div class="columns machines">{comparison.machines.map(drawCard)}</div>
      <section class="card responses">
        <h2>
          In {chosen}{" "}
          <small>what each sends and where it goes, with every option at its default</small>
        </h2>
        <Responses comparison={comparison} state={chosen} />
        {comparison.machines
          .filter((machine: Machine): boolean => machine.states.includes(chosen))
          .map(drawTable)}
      </section>
    </>
  );
}
