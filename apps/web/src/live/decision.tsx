import { formatAsPath, type Route, type WithheldReason } from "@polybgp/core";
import { explainWithholding } from "@polybgp/inspect";
import type { JSX } from "preact";
import { type Row, Table } from "../controls/table.js";
import { counted } from "../words.js";
import type { Candidate, Delivery, Explanation } from "./api.js";

/** Why a route is not meant for a peer, whatever its version. */
const NOT_MEANT: Readonly<Record<string, string | undefined>> = {
  source: "This peer gave us the route.",
  internal: "Routes do not pass between internal peers.",
  community: "A well-known community keeps it back.",
  "summary-only": "Only its aggregate is advertised.",
  policy: "The export policy does not accept it.",
};

function describeAttributes(route: Route): string {
  const { origin, localPref, med, metric, communities, extendedCommunities, largeCommunities } =
    route;
  const tags: string = [communities, extendedCommunities, largeCommunities]
    .flat()
    .filter(Boolean)
    .join(" ");
  return [
    origin.toUpperCase(),
    localPref !== undefined && `LOCAL_PREF ${localPref}`,
    med !== undefined && `MED ${med}`,
    metric !== undefined && `metric ${metric}`,
    route.atomicAggregate && "ATOMIC_AGGREGATE",
    tags && `communities ${tags}`,
  ]
    .filter(Boolean)
    .join(", ");
}

function candidateRow(route: Candidate): Row {
  const { from, best, ineligible, lostAt, asPath, nextHop } = route;
  const loss: string = ineligible ? `ineligible: ${ineligible}` : `lost at ${lostAt}`;
  return {
    cells: [
      from,
      <span key="result" class={best ? "badge good" : "badge"}>
        {best ? "best" : loss}
      </span>,
      formatAsPath(asPath) || "empty",
      // A route of our own has a next hop of zeros.
      /^[0.:]+$/.test(nextHop) ? "ourselves" : nextHop,
      describeAttributes(route),
    ],
  };
}

function describeDelivery({
  outcome,
  reason = "",
  route,
  lost = [],
  networks,
}: Delivery): string[] {
  if (outcome === "withheld") {
    const { why, remedy } = explainWithholding(reason as WithheldReason);
    return [why, remedy];
  }
  if (outcome === "no-route") return ["No route is eligible."];
  if (outcome === "filtered") return [NOT_MEANT[reason] ?? reason];
  return [
    ...(networks ? [`As ${counted(networks.length, "network")}, starting at ${networks[0]}`] : []),
    ...(route?.splitFrom && !networks ? [`Split from ${route.splitFrom}`] : []),
    ...(route
      ? [
          `AS path ${formatAsPath(route.asPath) || "empty"}, next hop ${route.nextHop}, ${describeAttributes(route)}`,
        ]
      : []),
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
        <span class={`badge ${tone}`}>{words}</span> {pending && <small>yet to be told</small>}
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

/** Every candidate for a prefix, the step that chose among them, and what each peer gets. */
export function Decision({ explanation }: { readonly explanation: Explanation }): JSX.Element {
  const { prefix, candidates, decidedBy, deliveries } = explanation;
  return (
    <>
      <h3>
        Routes for {prefix} <small>{describeStep(decidedBy)}</small>
      </h3>
      <Table
        label="Candidates"
        headings={["From", "Result", "AS path", "Next hop", "Attributes"]}
        rows={candidates.map(candidateRow)}
      />
      <h3>
        What each established peer gets {deliveries.length === 0 && <small>there is none</small>}
      </h3>
      {deliveries.length > 0 && (
        <Table
          label="Deliveries"
          headings={["To", "Outcome", "Detail"]}
          rows={deliveries.map(deliveryRow)}
        />
      )}
    </>
  );
}
