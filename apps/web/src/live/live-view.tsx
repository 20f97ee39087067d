import type { JSX } from "preact";
import { Alert } from "../controls/alert.js";
import type { Settings, ViewProps } from "../shell/address.js";
import { fetchPeers, type Peer } from "./api.js";
import { LookUp } from "./look-up.js";
import { Peers } from "./peers.js";
import { type Polled, usePolling } from "./polling.js";

/** Nothing is looked up at first. */
export const LIVE_DEFAULTS = { target: "" } satisfies Settings;

/** The daemon's peers, kept current, and its routes on request. */
export function LiveView({ settings, change }: ViewProps<keyof typeof LIVE_DEFAULTS>): JSX.Element {
  const { value: peers, error }: Polled<Peer[]> = usePolling(fetchPeers);
  if (peers === null) {
    return (
      <Alert text='no daemon serves this page. Put "http: 127.0.0.1:8179" in its configuration and open that address, or run "polybgp demo --keep"' />
    );
  }
  return (
    <>
      <Alert
        text={error && (peers ? `${error}; these are the peers as it last gave them` : error)}
      />
      {peers && <Peers peers={peers} />}
      {peers && (
        <LookUp target={settings.target} onAsk={(target: string): void => change({ target })} />
      )}
    </>
  );
}
