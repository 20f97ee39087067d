// A route as the cells of a row.

import { formatAsPath, type Route } from "@polybgp/core";
import type { ComponentChildren, JSX } from "preact";
import type { Aspa, Candidate, Roa } from "./api.js";

/** The headings of `routeCells`. */
export const ROUTE_HEADINGS: readonly string[] = [
  "From",
  "Result",
  "AS path",
  "Next hop",
  "Attributes",
];

const TONES: Readonly<Record<string, string | undefined>> = { valid: "good", invalid: "bad" };

/** All of a route but its prefix, path and next hop. */
export function describeAttributes(route: Route): string {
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
    route.otc !== undefined && `OTC ${route.otc}`,
    route.atomicAggregate && "ATOMIC_AGGREGATE",
    tags && `communities ${tags}`,
  ]
    .filter(Boolean)
    .join(", ");
}

function result({ best, ineligible, lostAt, stale, rule }: Candidate): JSX.Element {
  const loss: string = lostAt ? `lost at ${lostAt}` : "not the best";
  const [tone, words]: string[] = ineligible ? ["bad", `rejected: ${ineligible}`] : ["", loss];
  return (
    <>
      <span class={`badge ${best ? "good" : tone}`}>{best ? "best" : words}</span>{" "}
      {stale && <span class="badge warn">stale</span>} {rule && <small>Import rule: {rule}</small>}
    </>
  );
}

function validity({ rpki, aspa, records }: Candidate): JSX.Element {
  const badge = (name: string, state: string | undefined): JSX.Element | undefined =>
    state === undefined ? undefined : (
      <span class={`badge ${TONES[state] ?? ""}`}>
        {name} {state}
      </span>
    );
  const lines: string[] = [
    ...(records?.roas ?? []).map(
      ({ prefix, maxLength, as }: Roa): string => `ROA ${prefix} up to /${maxLength}, AS ${as}`,
    ),
    ...(records?.aspas ?? []).map(
      ({ customer, providers }: Aspa): string =>
        `ASPA ${customer}, providers ${providers.join(" ")}`,
    ),
  ];
  return (
    <>
      {badge("RPKI", rpki)} {badge("ASPA", aspa)}{" "}
      {lines.map(
        (line: string): JSX.Element => (
          <small key={line}>{line}</small>
        ),
      )}
    </>
  );
}

/** Whose route it is, what became of it, and its attributes. */
export function routeCells(route: Candidate): ComponentChildren[] {
  const { from, pathId, asPath, nextHop } = route;
  return [
    <>
      {from} {pathId !== undefined && <small>path {pathId}</small>}
    </>,
    result(route),
    formatAsPath(asPath) || "empty",
    // A route of our own has a next hop of zeros.
    /^[0.:]+$/.test(nextHop) ? "this router" : nextHop,
    <>
      {describeAttributes(route)} {validity(route)}
    </>,
  ];
}
