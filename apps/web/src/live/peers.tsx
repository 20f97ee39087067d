import type { JSX } from "preact";
import { type Option, Select, TextInput } from "../controls/inputs.js";
import type { Order, Row } from "../controls/table.js";
import { linkTo, type Settings, type ViewProps } from "../shell/address.js";
import { formatCount } from "../words.js";
import type { Peer } from "./api.js";
import { formatDuration } from "./duration.js";
import { Paged } from "./paged.js";

/** Every peer, in the order of the configuration. `sort` is a column, after `-` for descending. */
export const PEERS_DEFAULTS = { peers: "", sort: "" } satisfies Settings;

/** Each column by its heading, and what it sorts by. */
const COLUMNS: Readonly<Record<string, (peer: Peer) => string | number>> = {
  Peer: ({ name }: Peer): string => name,
  AS: ({ as }: Peer): number => as,
  State: ({ uptime }: Peer): number => uptime ?? -1,
  Version: ({ version }: Peer): number => version ?? 0,
  Received: ({ received }: Peer): number => received,
  Accepted: ({ accepted }: Peer): number => accepted,
  Advertised: ({ advertised }: Peer): number => advertised,
  Withheld: ({ withheld }: Peer): number => withheld,
};
const HEADINGS: readonly string[] = Object.keys(COLUMNS);
const SORTS: readonly Option[] = [
  ["", "as configured"],
  ...HEADINGS.flatMap((heading: string): Option[] => [
    [heading.toLowerCase(), `${heading} ↑`],
    [`-${heading.toLowerCase()}`, `${heading} ↓`],
  ]),
];
const NATURAL: Intl.Collator = new Intl.Collator("en", { numeric: true });

interface PeersProps extends ViewProps<keyof typeof PEERS_DEFAULTS> {
  readonly peers: readonly Peer[];
}

const isUp = ({ state }: Peer): boolean => state === "established";

function describeState({ uptime, heldDown, lastError, history }: Peer): string | undefined {
  if (uptime !== undefined) return `for ${formatDuration(uptime)}`;
  const error: string = [lastError?.reason, lastError?.advice].filter(Boolean).join("; ");
  return heldDown ?? (error || history.at(-1)?.message);
}

/** Every word must be found. `up`, `down`, `AS65000` and `BGP-3` are words of a peer too. */
function matches(peer: Peer, filter: string): boolean {
  const { name, address, as, state, version, description, group } = peer;
  const text: string = [name, address, `AS${as}`, state, `BGP-${version}`, description, group]
    .join(" ")
    .toLowerCase();
  const isFound = (word: string): boolean =>
    word === "up" || word === "down" ? isUp(peer) === (word === "up") : text.includes(word);
  return filter.toLowerCase().split(/\s+/).every(isFound);
}

function sorted(peers: Peer[], order: Order | undefined): Peer[] {
  if (!order) return peers;
  const keyOf: (peer: Peer) => string | number = COLUMNS[order.heading];
  const compare = (a: string | number, b: string | number): number =>
    typeof a === "number" ? a - Number(b) : NATURAL.compare(a, String(b));
  const sign: number = order.descending ? -1 : 1;
  return peers.sort((a: Peer, b: Peer): number => sign * compare(keyOf(a), keyOf(b)));
}

function rowOf(peer: Peer): Row {
  const { name, address, description, state, enabled, version, versions, withheldBy } = peer;
  const reasons: string[] = Object.entries(withheldBy).map(
    ([reason, count]: [string, number]): string => `${formatCount(count)} ${reason}`,
  );
  const routes = (
    count: number,
    more: Settings,
    words: string = formatCount(count),
  ): JSX.Element | string =>
    count > 0 ? (
      <a href={linkTo({ view: "live", given: { from: name, ...more } })}>{words}</a>
    ) : (
      words
    );
  const rejected: number = peer.received - peer.accepted;
  return {
    cells: [
      <>
        {name}{" "}
        <small>{[name !== address && address, description].filter(Boolean).join(", ")}</small>
      </>,
      peer.as,
      <>
        <span class={isUp(peer) ? "badge good" : "badge warn"}>{enabled ? state : "disabled"}</span>{" "}
        {peer.drained && <span class="badge warn">drained</span>}{" "}
        <small>{describeState(peer)}</small>
      </>,
      <>
        {version === null ? "none" : <strong>BGP-{version}</strong>}{" "}
        <small>allows {versions.join(", ")}</small>
      </>,
      routes(peer.received, {}),
      <>
        {formatCount(peer.accepted)}{" "}
        {rejected > 0 && (
          <small>
            {routes(rejected, { rejected: "yes" }, `${formatCount(rejected)} rejected`)}
          </small>
        )}
      </>,
      formatCount(peer.advertised),
      <>
        {formatCount(peer.withheld)} <small>{reasons.join(", ")}</small>
      </>,
    ],
  };
}

/** The peers with their versions and counts, and why each that is down is so. */
export function Peers({ peers, settings, change }: PeersProps): JSX.Element {
  const descending: boolean = settings.sort.startsWith("-");
  const heading: string | undefined = HEADINGS.find(
    (each: string): boolean => each.toLowerCase() === settings.sort.replace("-", ""),
  );
  const order: Order | undefined = heading === undefined ? undefined : { heading, descending };
  const found: Peer[] = peers.filter((peer: Peer): boolean => matches(peer, settings.peers));
  const sortBy = (chosen: string): void =>
    change({ sort: (chosen === heading && !descending ? "-" : "") + chosen.toLowerCase() });
  return (
    <section class="card peers">
      <div class="controls apart">
        <h2>
          Peers{" "}
          <small>
            {peers.filter(isUp).length} of {peers.length} established
          </small>
        </h2>
        <div class="controls">
          <TextInput
            label="Filter the peers"
            placeholder="name, AS, down, BGP-3"
            value={settings.peers}
            onChange={(text: string): void => change({ peers: text })}
          />
          <Select
            label="Sort by"
            options={SORTS}
            value={settings.sort}
            onChange={(sort: string): void => change({ sort })}
          />
        </div>
      </div>
      {found.length === 0 && peers.length > 0 && <p class="quiet">No peer matches.</p>}
      <Paged
        key={settings.peers}
        label="Peers"
        headings={HEADINGS}
        items={sorted(found, order)}
        rowOf={rowOf}
        order={order}
        onSort={sortBy}
      />
    </section>
  );
}
