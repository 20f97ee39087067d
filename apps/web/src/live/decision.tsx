import { formatAsPath, type WithheldReason } from "@polybgp/core";
import { explainWithholding } from "@polybgp/inspect";
import type { JSX } from "preact";
import type { Row } from "../controls/table.js";
import { counted } from "../words.js";
import type { Candidate, Delivery, Explanation } from "./api.js";
import { Paged } from "./paged.js";
import { PathGraph } from "./path-graph.js";
import { describeAttributes, ROUTE_HEADINGS, routeCells } from "./routes.js";

/** Why a route is not meant for a peer, whatever its version. */
const NOT_MEANT: Readonly<Record<string, string | undefined>> = {
  source: "The route came from this peer.",
  internal: "Routes do not pass between internal peers.",
  community: "A well-known community keeps it back.",
  "summary-only": "Only its aggregate is advertised.",
  policy: "The export policy does not accept it.",
  otc: "Its Only-To-Customer attribute keeps it back.",
  drain: "The peer is drained.",
};

function describeDelivery({
  outcome,
  reason = "",
  rule,
  route,
  lost = [],
  networks,
}: Delivery): string[] {
  const decider: string[] = rule === undefined ? [] : [`Export rule: ${rule}`];
  if (outcome === "withheld") {
    const { why, remedy } = explainWithholding(reason as WithheldReason);
    return [why, remedy];
  }
  if (outcome === "no-route") return ["No route is eligible."];
  if (outcome === "filtered") return [NOT_MEANT[reason] ?? reason, ...decider];
  return [
    ...(networks ? [`As ${counted(networks.length, "network")}, starting at ${networks[0]}`] : []),
    ...(route?.splitFrom && !networks ? [`Split from ${route.splitFrom}`] : []),
    ...(route
      ? [
          `AS path ${formatAsPath(route.asPath) || "empty"}, next hop ${route.nextHop}, ${describeAttributes(route)}`,
        ]
      : []),
    ...decider,
    ...lost.map((loss: string): string => `In translation: ${loss}`),
  ];
}

function deliveryRow(delivery: Delivery): Row {
  const { peer, outcome, reason, pending } = delivery;
  const badges: Record<Delivery["outcome"], [tone: string, words: string]> = {
    sent: ["good", "sent"],
    split: ["good", "split"],
    withheld: ["warn", `withheld: ${reason}`],
    filtered: ["", "not sent"],
    "no-route": ["", "not sent"],
  };
  const [tone, words] = badges[outcome];
  const [gist, ...notes]: string[] = describeDelivery(delivery);
  return {
    cells: [
      peer,
      <>
        <span class={`badge ${tone}`}>{words}</span> {pending && <small>not sent yet</small>}
      </>,
      <>
        {gist}{" "}
        {notes.map(
          (note: string): JSX.Element => (
            <small key={note}>{note}</small>
          ),
        )}
      </>,
    ],
  };
}

function describeStep(step: string | undefined): string {
  if (step === undefined) return "none is eligible";
  return step === "only-route" ? "only one is eligible" : `decided at the step ${step}`;
}

interface DecisionProps {
  readonly explanation: Explanation;
  /** The daemon's own. */
  readonly as: number;
}

/** Every candidate for a prefix, the step that chose among them, and what each peer gets. */
export function Decision({ explanation, as }: DecisionProps): JSX.Element {
  const { prefix, candidates, decidedBy, deliveries } = explanation;
  return (
    <>
      <h3>
        Routes for {prefix} <small>{describeStep(decidedBy)}</small>
      </h3>
      <PathGraph as={as} prefix={prefix} candidates={candidates} />
      <Paged
        label="Candidates"
        headings={ROUTE_HEADINGS}
        items={candidates}
        rowOf={(route: Candidate): Row => ({ cells: routeCells(route) })}
      />
      <h3>
        What each established peer gets {deliveries.length === 0 && <small>there is none</small>}
      </h3>
      <Paged
        label="Deliveries"
        headings={["To", "Outcome", "Detail"]}
        items={deliveries}
        rowOf={deliveryRow}
      />
    </>
  );
}
