import type { JSX } from "preact";
import { Alert } from "../controls/alert.js";
import type { Row } from "../controls/table.js";
import { linkTo, type Settings } from "../shell/address.js";
import { counted, formatCount, sentence } from "../words.js";
import { useAnswer } from "./answer.js";
import { type Candidate, fetchExplanation, fetchRoutes, type Status } from "./api.js";
import { Decision } from "./decision.js";
import { History } from "./history.js";
import { Paged } from "./paged.js";
import { ROUTE_HEADINGS, routeCells } from "./routes.js";

interface ResultsProps {
  readonly query: Settings;
  readonly status: Status;
}

function rowOf(route: Candidate): Row {
  const link: string = linkTo({ view: "live", given: { target: route.prefix } });
  return {
    cells: [
      <a key="prefix" href={link}>
        {route.prefix}
      </a>,
      ...routeCells(route),
    ],
  };
}

function Listing({ query }: Pick<ResultsProps, "query">): JSX.Element {
  const { value, error } = useAnswer("", fetchRoutes.bind(undefined, query));
  if (!value) return error ? <Alert text={error} /> : <p class="quiet">Searching…</p>;
  const { prefixes, paths, routes, truncated, hints } = value;
  return (
    <>
      <h3>
        {paths === 0
          ? "No route matches"
          : `${counted(paths, "route")} for ${formatCount(prefixes)} ${prefixes === 1 ? "prefix" : "prefixes"}`}{" "}
        {truncated && <small>the first {routes.length} are listed</small>}
      </h3>
      {hints.map(
        (hint: string): JSX.Element => (
          <p key={hint}>{sentence(hint)}</p>
        ),
      )}
      <Paged label="Routes" headings={["Prefix", ...ROUTE_HEADINGS]} items={routes} rowOf={rowOf} />
    </>
  );
}

function OnePrefix({ query: { target }, status }: ResultsProps): JSX.Element {
  const { value, error } = useAnswer("", fetchExplanation.bind(undefined, target));
  // A prefix that has no route now may well have had one.
  const prefix: string | undefined =
    value?.prefix ?? (error?.includes("no route") && target.includes("/") ? target : undefined);
  return (
    <>
      <Alert text={error} />
      {value && <Decision explanation={value} as={status.as} />}
      {prefix && status.features.mrtLog && <History prefix={prefix} />}
    </>
  );
}

/** All about one prefix if that is all that was asked, and otherwise the routes that match. */
export function Results({ query, status }: ResultsProps): JSX.Element {
  const isLookUp: boolean = Object.keys(query).join() === "target";
  return isLookUp ? <OnePrefix query={query} status={status} /> : <Listing query={query} />;
}
