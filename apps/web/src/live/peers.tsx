import type { JSX } from "preact";
import { type Row, Table } from "../controls/table.js";
import { counted, formatCount } from "../words.js";
import type { Peer } from "./api.js";

const HEADINGS: readonly string[] = [
  "Peer",
  "AS",
  "State",
  "Version",
  "Received",
  "Advertised",
  "Withheld",
];

const UNITS: readonly (readonly [name: string, seconds: number])[] = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];

function describeState({ uptime, lastError, history }: Peer): string | undefined {
  if (uptime === undefined) return lastError?.reason ?? history.at(-1)?.message;
  for (const [unit, seconds] of UNITS) {
    if (uptime >= 2 * seconds) return `for ${counted(Math.floor(uptime / seconds), unit)}`;
  }
  return `for ${counted(Math.floor(uptime), "second")}`;
}

function rowOf(peer: Peer): Row {
  const { name, address, state, enabled, version, versions, withheldBy } = peer;
  const reasons: string[] = Object.entries(withheldBy).flatMap(
    ([reason, count]: [string, number]): string[] =>
      count > 0 ? [`${formatCount(count)} ${reason}`] : [],
  );
  return {
    cells: [
      <>
        {name} {name !== address && <small>{address}</small>}
      </>,
      peer.as,
      <>
        <span class={state === "established" ? "badge good" : "badge warn"}>
          {enabled ? state : "disabled"}
        </span>{" "}
        <small>{describeState(peer)}</small>
      </>,
      <>
        {version === null ? "none" : <strong>BGP-{version}</strong>}{" "}
        <small>allows {versions.join(", ")}</small>
      </>,
      formatCount(peer.received),
      formatCount(peer.advertised),
      <>
        {formatCount(peer.withheld)} <small>{reasons.join(", ")}</small>
      </>,
    ],
  };
}

/** The peers with their versions, and why each that is down is so. */
export function Peers({ peers }: { readonly peers: readonly Peer[] }): JSX.Element {
  const up: number = peers.filter(({ state }: Peer): boolean => state === "established").length;
  return (
    <section class="card">
      <h2>
        Peers{" "}
        <small>
          {up} of {peers.length} established
        </small>
      </h2>
      {peers.length > 0 && <Table label="Peers" headings={HEADINGS} rows={peers.map(rowOf)} />}
    </section>
  );
}
