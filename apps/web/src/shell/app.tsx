import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Alert } from "../controls/alert.js";
import { fetchPeers, type Peer } from "../live/api.js";
import { quoted } from "../words.js";
import { type Address, type Settings, useAddress } from "./address.js";
import { Tabs } from "./tabs.js";
import { VIEWS, type View } from "./views.js";

interface PageProps {
  readonly view: View;
  readonly given: Settings;
  readonly rewrite: (address: Address) => void;
}

function Page({ view, given, rewrite }: PageProps): JSX.Element {
  const { name, title, lead, defaults, Body } = view;
  const isKnown = (key: string): boolean => Object.hasOwn(defaults, key);
  const stray: string | undefined = Object.keys(given).find(
    (key: string): boolean => !isKnown(key),
  );
  const change = (changes: Partial<Settings>): void => {
    const kept: [string, string | undefined][] = Object.entries({ ...given, ...changes }).filter(
      ([key, value]: [string, string | undefined]): boolean =>
        isKnown(key) && value !== defaults[key],
    );
    rewrite({ view: name, given: Object.fromEntries(kept) as Settings });
  };
  return (
    <>
      <div class="intro">
        <h1>{title}</h1>
        <p>{lead}</p>
      </div>
      {stray !== undefined && (
        <Alert
          text={`the address has ${quoted(stray)}, which is ignored; ${title} takes ${Object.keys(defaults).join(", ")}`}
        />
      )}
      <Body settings={{ ...defaults, ...given }} change={change} />
    </>
  );
}

/** The whole page. */
export function App(): JSX.Element {
  const [address, rewrite] = useAddress();
  const [hasDaemon, setHasDaemon] = useState<boolean>(false);
  const view: View | undefined = VIEWS.find(({ name }: View): boolean => name === address.view);
  useEffect((): void => {
    fetchPeers().then(
      (peers: Peer[] | null): void => setHasDaemon(peers !== null),
      (): void => setHasDaemon(false),
    );
  }, []);
  useEffect((): void => {
    document.title = view ? `${view.title} · polybgp` : "polybgp";
  }, [view]);
  const offered: View[] = VIEWS.filter(
    (other: View): boolean => !other.needsDaemon || hasDaemon || other === view,
  );
  return (
    <>
      <header>
        <span class="brand">polybgp</span>
        <Tabs views={offered} address={address} />
      </header>
      <main>
        {view ? (
          <Page key={view.name} view={view} given={address.given} rewrite={rewrite} />
        ) : (
          <Alert text={`there is no view called ${quoted(address.view)}; choose one above`} />
        )}
      </main>
    </>
  );
}
