// The AS paths to a prefix as a graph, from our AS on the left to the origins on the right.

import { formatAsPath } from "@polybgp/core";
import type { Candidate } from "./api.js";

/** An AS, or a set of them. */
export interface Node {
  readonly name: string;
  column: number;
  row: number;
  isBest: boolean;
  isOrigin: boolean;
}

/** Two ASes that follow each other in some path. */
export interface Edge {
  readonly from: Node;
  readonly to: Node;
  /** Of the best of the routes that use it. */
  readonly state: "best" | "eligible" | "rejected";
  /** How often `to` stands in that route's path. */
  readonly copies: number;
}

/** Where everything stands. */
export interface Layout {
  readonly nodes: readonly Node[];
  readonly edges: readonly Edge[];
}

/** Each AS of a path once, with its number of copies. A loop through our own AS is left out. */
function hopsOf(ours: string, { asPath }: Candidate): Map<string, number> {
  const hops: Map<string, number> = new Map();
  for (const hop of asPath) {
    const name: string = formatAsPath([hop]);
    if (name !== ours) hops.set(name, (hops.get(name) ?? 0) + 1);
  }
  return hops;
}

/** Candidates come with the best first, which puts its path on the top row. */
export function layOut(as: number, candidates: readonly Candidate[]): Layout {
  const nodes: Map<string, Node> = new Map();
  const edges: Map<string, Edge> = new Map();
  const nodeOf = (name: string): Node => {
    const node: Node = nodes.get(name) ?? {
      name,
      column: 0,
      row: 0,
      isBest: false,
      isOrigin: false,
    };
    nodes.set(name, node);
    return node;
  };
  const ours: Node = nodeOf(String(as));
  for (const candidate of candidates) {
    const { best, ineligible } = candidate;
    const state: Edge["state"] = best ? "best" : ineligible ? "rejected" : "eligible";
    let from: Node = ours;
    for (const [name, copies] of hopsOf(ours.name, candidate)) {
      const to: Node = nodeOf(name);
      const key: string = `${from.name} ${name}`;
      const known: Edge | undefined = edges.get(key);
      if (!known || known.state === "rejected") edges.set(key, { from, to, state, copies });
      from = to;
      from.isBest ||= best;
    }
    ours.isBest ||= best;
    from.isOrigin = true;
  }
  place([...nodes.values()], [...edges.values()]);
  return { nodes: [...nodes.values()], edges: [...edges.values()] };
}

function place(nodes: readonly Node[], edges: readonly Edge[]): void {
  const push = (node: Node, trail: readonly Node[]): void => {
    for (const { from, to } of edges) {
      // Two paths can pass the same ASes in opposite orders, and one of those edges runs backward.
      if (from !== node || trail.includes(to) || to.column > node.column) continue;
      to.column = node.column + 1;
      push(to, [...trail, to]);
    }
  };
  push(nodes[0], [nodes[0]]);
  // An edge that skips columns keeps its row free in them, so that it runs through no box.
  const taken: Set<string> = new Set();
  for (const node of nodes.slice(1)) {
    const { from } = edges.filter(({ to }: Edge): boolean => to === node)[0];
    const cells = (): string[] =>
      Array.from(
        { length: Math.max(1, node.column - from.column) },
        (_: unknown, back: number): string => `${node.column - back} ${node.row}`,
      );
    node.row = from.row;
    while (cells().some((cell: string): boolean => taken.has(cell))) node.row++;
    for (const cell of cells()) taken.add(cell);
  }
}
