import type { JSX } from "preact";
import type { Candidate } from "./api.js";
import { type Edge, layOut, type Node } from "./path-layout.js";

const BOX: Readonly<Record<"width" | "height", number>> = { width: 80, height: 26 };
const PITCH: Readonly<Record<"x" | "y", number>> = { x: 112, y: 38 };
/** More would be a tangle, and the table below has them all. */
const MOST_PATHS: number = 12;
const LONGEST_NAME: number = 10;

interface PathGraphProps {
  readonly as: number;
  readonly prefix: string;
  readonly candidates: readonly Candidate[];
}

const left = ({ column }: Node): number => 2 + column * PITCH.x;
const middle = ({ row }: Node): number => 2 + row * PITCH.y + BOX.height / 2;

function drawEdge({ from, to, state, copies }: Edge): JSX.Element {
  const [x1, y1, x2, y2]: number[] = [left(from) + BOX.width, middle(from), left(to), middle(to)];
  const gap: number = PITCH.x - BOX.width;
  // It changes rows in one gap: the first when it goes down, and the last when it goes up.
  const start: number = y2 > y1 ? x1 : x2 - gap;
  const bend: string = `C${start + gap / 2} ${y1} ${start + gap / 2} ${y2} ${start + gap} ${y2}`;
  return (
    <g key={`${from.name} ${to.name}`} class={`hop ${state}`}>
      <path d={`M${x1} ${y1} H${start} ${bend} H${x2}`} />
      {copies > 1 && (
        <text x={y2 < y1 ? x2 - gap + 12 : x2 - 4} y={y2 < y1 ? y1 + 12 : y2 - 5}>
          ×{copies}
        </text>
      )}
    </g>
  );
}

function drawNode(node: Node): JSX.Element {
  const { name, isBest, isOrigin } = node;
  return (
    <g key={name} class={`system ${isBest ? "best" : ""}`}>
      <title>{name}</title>
      <rect x={left(node)} y={middle(node) - BOX.height / 2} rx={isOrigin ? 13 : 5} {...BOX} />
      <text x={left(node) + BOX.width / 2} y={middle(node)}>
        {name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name}
      </text>
    </g>
  );
}

/** A picture of the AS paths to a prefix, or nothing if no path leaves our AS. */
export function PathGraph({ as, prefix, candidates }: PathGraphProps): JSX.Element | null {
  const { nodes, edges } = layOut(as, candidates.slice(0, MOST_PATHS));
  if (edges.length === 0) return null;
  const width: number = Math.max(...nodes.map(left)) + BOX.width + 2;
  const height: number = Math.max(...nodes.map(middle)) + BOX.height / 2 + 2;
  return (
    <figure class="paths">
      <div>
        <svg
          role="img"
          aria-label={`AS paths to ${prefix}`}
          viewBox={`0 0 ${width} ${height}`}
          style={{ maxWidth: `${width}px`, minWidth: `${width * 0.6}px` }}
        >
          {edges.toReversed().map(drawEdge)}
          {nodes.map(drawNode)}
        </svg>
      </div>
      <figcaption>
        From our AS to the origin, which is rounded. The best path is green, and rejected ones are
        dashed. {candidates.length > MOST_PATHS && `Only the first ${MOST_PATHS} are drawn.`}
      </figcaption>
    </figure>
  );
}
