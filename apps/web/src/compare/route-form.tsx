import { ORIGINS } from "@polybgp/core/toolkit";
import type { JSX } from "preact";
import { Alert } from "../controls/alert.js";
import { Disclosure } from "../controls/disclosure.js";
import { type Option, plainOptions, Select, Switch, TextInput } from "../controls/inputs.js";
import type { ViewProps } from "../shell/address.js";
import { editionName } from "../words.js";
import {
  COMPARE_DEFAULTS,
  type CompareKey,
  findMistake,
  LINK_TYPES,
  NEWEST_EDITIONS,
} from "./example.js";

// The prefix comes first, since it sets the family of the next hop.
const LABELS: Readonly<Record<CompareKey, string>> = {
  prefix: "Prefix",
  "as-path": "AS path",
  "next-hop": "Next hop",
  origin: "Origin",
  med: "MED",
  communities: "Communities",
  "local-pref": "LOCAL_PREF",
  aggregator: "Aggregator",
  "atomic-aggregate": "ATOMIC_AGGREGATE",
  internal: "Internal peer",
  "link-type": "BGP-1 link",
  edition: "BGP-4 edition",
};
const KEYS: readonly CompareKey[] = Object.keys(LABELS) as CompareKey[];
const RARE_KEYS: readonly CompareKey[] = KEYS.slice(KEYS.indexOf("local-pref"));

interface Binding {
  readonly label: string;
  readonly value: string;
  readonly invalid: boolean;
  readonly onChange: (value: string) => void;
}

/** The route and the peer, to edit. With an error, it marks the field at fault. */
export function RouteForm({
  settings,
  change,
  error,
}: ViewProps<CompareKey> & { readonly error?: string }): JSX.Element {
  const mistake: ReturnType<typeof findMistake> = error ? findMistake(settings, KEYS) : undefined;
  const bind = (key: CompareKey): Binding => ({
    label: LABELS[key],
    value: settings[key],
    invalid: mistake?.key === key,
    onChange: (value: string): void => change({ [key]: value }),
  });
  const changed: string[] = RARE_KEYS.flatMap((key: CompareKey): string[] =>
    settings[key] === COMPARE_DEFAULTS[key] ? [] : [LABELS[key]],
  );
  return (
    <section class="panel" aria-label="Route">
      <div class="controls">
        <TextInput {...bind("prefix")} placeholder={COMPARE_DEFAULTS.prefix} />
        <TextInput {...bind("as-path")} placeholder="empty" size="wide" />
        <TextInput
          {...bind("next-hop")}
          placeholder={settings.prefix.includes(":") ? "2001:db8::1" : "192.0.2.1"}
        />
        <Select
          {...bind("origin")}
          options={ORIGINS.map((origin: string): Option => [origin, origin.toUpperCase()])}
        />
        <TextInput {...bind("med")} placeholder="none" size="narrow" />
        <TextInput {...bind("communities")} placeholder="none" />
      </div>
      <Disclosure
        summary={`More attributes, and the peer${changed.length > 0 ? ` (set: ${changed.join(", ")})` : ""}`}
        startsOpen={changed.length > 0}
      >
        <div class="controls">
          <TextInput {...bind("local-pref")} placeholder="none" size="narrow" />
          <TextInput {...bind("aggregator")} placeholder="AS:address" />
          <Select {...bind("link-type")} options={plainOptions(LINK_TYPES)} />
          <Select
            {...bind("edition")}
            options={NEWEST_EDITIONS.map(
              (edition: string): Option => [edition, editionName(edition)],
            )}
          />
          <Switch {...bind("atomic-aggregate")} />
          <Switch {...bind("internal")} />
        </div>
      </Disclosure>
      <Alert text={mistake ? `${LABELS[mistake.key]}: ${mistake.error}` : error} />
    </section>
  );
}
