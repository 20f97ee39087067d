import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Switch, TextInput } from "../controls/inputs.js";
import type { Settings } from "../shell/address.js";
import type { Status } from "./api.js";
import { Results } from "./results.js";

/** The fields of the form. Nothing is searched for at first. */
export const SEARCH_DEFAULTS = {
  target: "",
  within: "",
  "as-path": "",
  "origin-as": "",
  community: "",
  from: "",
  rejected: "no",
} satisfies Settings;

type Key = keyof typeof SEARCH_DEFAULTS;
const KEYS: readonly Key[] = Object.keys(SEARCH_DEFAULTS) as Key[];

const FIELDS: readonly (readonly [key: Key, label: string, example: string])[] = [
  ["within", "Within", "10.0.0.0/8"],
  ["as-path", "AS path", "^701_"],
  ["origin-as", "Origin AS", "64500"],
  ["community", "Community", "65000:*"],
  ["from", "From peer", "any"],
];

interface SearchProps {
  readonly settings: Settings<Key>;
  readonly status: Status;
  readonly change: (changes: Partial<Settings<Key>>) => void;
}

function pick(settings: Settings<Key>, keys: readonly Key[]): Settings<Key> {
  const entries: [Key, string][] = keys.map((key: Key): [Key, string] => [
    key,
    settings[key].trim(),
  ]);
  return Object.fromEntries(entries) as Settings<Key>;
}

/** The search form, and the daemon's answer at the moment of asking. */
export function Search({ settings, status, change }: SearchProps): JSX.Element {
  const given: Key[] = KEYS.filter((key: Key): boolean => settings[key] !== SEARCH_DEFAULTS[key]);
  const query: Settings = pick(settings, given);
  const [draft, setDraft] = useState<Settings<Key>>(settings);
  const [asked, setAsked] = useState<number>(0);
  useEffect((): void => setDraft(settings), [JSON.stringify(query)]);
  const bound = (key: Key): { value: string; onChange: (value: string) => void } => ({
    value: draft[key],
    onChange: (value: string): void => setDraft({ ...draft, [key]: value }),
  });
  const submit = (event: Event): void => {
    event.preventDefault();
    change(pick(draft, KEYS));
    setAsked(asked + 1);
  };
  return (
    <section class="card">
      <form class="controls search" aria-label="Search the routes" onSubmit={submit}>
        <TextInput
          label="Prefix or address"
          placeholder="10.1.2.3"
          size="wide"
          {...bound("target")}
        />
        {FIELDS.map(
          ([key, label, example]: readonly [Key, string, string]): JSX.Element => (
            <TextInput
              key={key}
              label={label}
              placeholder={example}
              size="narrow"
              {...bound(key)}
            />
          ),
        )}
        <Switch label="Rejected" {...bound("rejected")} />
        <button type="submit">Search</button>
      </form>
      {(given.length > 0 || asked > 0) && (
        <Results key={`${asked} ${JSON.stringify(query)}`} query={query} status={status} />
      )}
    </section>
  );
}
