import "./decode.css";
import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { type Attempt, attempt } from "../attempt.js";
import { Alert } from "../controls/alert.js";
import { type Option, plainOptions, Select } from "../controls/inputs.js";
import type { ViewProps } from "../shell/address.js";
import { EDITIONS, optionOf } from "../versions.js";
import type { Job } from "./exchange.js";
import { ADD_PATHS, AS_WIDTHS, type DecodeKey, optionsOf } from "./options.js";
import { Results } from "./results.js";
import { Source } from "./source.js";

/** Outlives the view, so that a look at another one loses nothing. */
let lastInput: string | File = "";

/** Hex or a capture, and its messages. */
export function DecodeView({ settings, change }: ViewProps<DecodeKey>): JSX.Element {
  const [input, setInput] = useState<string | File>(lastInput);
  lastInput = input;
  const { value: job, error }: Attempt<Job> = useMemo(
    (): Attempt<Job> => attempt((): Job => ({ input, options: optionsOf(settings) })),
    [input, JSON.stringify(settings)],
  );
  const select = (key: DecodeKey, label: string, options: readonly Option[]): JSX.Element => (
    <Select
      label={label}
      options={options}
      value={settings[key]}
      onChange={(value: string): void => change({ [key]: value })}
    />
  );
  const isEmpty: boolean = typeof input === "string" && input.trim() === "";
  return (
    <>
      <Source input={input} onInput={setInput}>
        {select("version", "Version", [["auto", "auto"], ...EDITIONS.map(optionOf)])}
        {select("as-width", "Octets of an AS", plainOptions(AS_WIDTHS))}
        {select("add-path", "ADD-PATH", plainOptions(Object.keys(ADD_PATHS)))}
      </Source>
      <Alert text={error} />
      {job && !isEmpty && <Results job={job} />}
    </>
  );
}
