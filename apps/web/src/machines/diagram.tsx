import type { State } from "@polybgp/core";
import { describeEvents, type Machine, type MachineEdge } from "@polybgp/inspect";
import type { JSX } from "preact";
import { BOX, heightOf, middleOf, pathBetween, WIDTH } from "./layout.js";

interface DiagramProps {
  readonly machine: Machine;
  /** The states of all the machines shown, so that each stands at the same height in all. */
  readonly states: readonly State[];
  readonly chosen: State;
  readonly onChoose: (state: State) => void;
}

/** One machine's states and arrows. Those that leave the chosen state stand out. */
export function Diagram({ machine, states, chosen, onChoose }: DiagramProps): JSX.Element {
  const head = (differs: boolean): string => `head-${machine.edition}-${differs}`;
  const drawHead = (differs: boolean): JSX.Element => (
    <marker
      id={head(differs)}
      class={differs ? "differs" : undefined}
      viewBox="0 0 8 8"
      refX="7"
      refY="4"
      markerWidth="7"
      markerHeight="7"
      markerUnits="userSpaceOnUse"
      orient="auto"
    >
      <path d="M0 0L8 4L0 8z" />
    </marker>
  );
  const drawEdge = ({ from, to, events, differs }: MachineEdge): JSX.Element => (
    <path
      key={`${from} ${to}`}
      class={differs ? "edge differs" : "edge"}
      data-chosen={from === chosen || undefined}
      d={pathBetween(states.indexOf(from), states.indexOf(to))}
      marker-end={`url(#${head(differs)})`}
    >
      <title>{`${from} → ${to}: ${describeEvents(events)}`}</title>
    </path>
  );
  const drawState = (state: State, place: number): JSX.Element => (
    <g
      key={state}
      class={machine.states.includes(state) ? "state" : "state absent"}
      data-chosen={state === chosen || undefined}
      transform={`translate(${WIDTH / 2} ${middleOf(place)})`}
      onPointerUp={(): void => onChoose(state)}
    >
      <rect x={-BOX.width / 2} y={-BOX.height / 2} {...BOX} rx="6" />
      <text>{state}</text>
    </g>
  );
  return (
    <svg
      class="diagram"
      viewBox={`0 0 ${WIDTH} ${heightOf(states.length)}`}
      role="img"
      aria-label={`The states of ${machine.name}`}
    >
      <defs>{[false, true].map(drawHead)}</defs>
      {machine.edges.map(drawEdge)}
      {states.map(drawState)}
    </svg>
  );
}
