import "./live.css";
import type { JSX } from "preact";
import { Alert } from "../controls/alert.js";
import type { Settings, ViewProps } from "../shell/address.js";
import { fetchPeers, fetchStatus, type Peer, type Status } from "./api.js";
import { Overview } from "./overview.js";
import { PEERS_DEFAULTS, Peers } from "./peers.js";
import { type Polled, usePolling } from "./polling.js";
import { SEARCH_DEFAULTS, Search } from "./search.js";

/** No search, and every peer. */
export const LIVE_DEFAULTS = { ...SEARCH_DEFAULTS, ...PEERS_DEFAULTS } satisfies Settings;

/** The status is asked for only of a daemon, since a browser logs every 404. */
async function fetchDaemon(): Promise<readonly [Peer[], Status] | null> {
  const peers: Peer[] | null = await fetchPeers();
  const status: Status | null = peers && (await fetchStatus());
  return peers && status && [peers, status];
}

/** The daemon's routes on request, and its activity and peers, kept current. */
export function LiveView(props: ViewProps<keyof typeof LIVE_DEFAULTS>): JSX.Element {
  const { value, error }: Polled<readonly [Peer[], Status]> = usePolling(fetchDaemon);
  if (value === null) {
    return (
      <Alert text='no daemon serves this page. Put "http: 127.0.0.1:8179" in its configuration and open that address, or run "polybgp demo --keep"' />
    );
  }
  if (!value) return <Alert text={error} />;
  const [peers, status] = value;
  return (
    <>
      <Alert text={error && `${error}; this is what it last reported`} />
      <Search {...props} status={status} />
      <Overview status={status} />
      <Peers {...props} peers={peers} />
    </>
  );
}
