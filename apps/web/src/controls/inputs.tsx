import type { JSX, TargetedEvent } from "preact";

/** A value, and the words for it. */
export type Option = readonly [value: string, label: string];

interface InputProps<T> {
  readonly label: string;
  readonly value: T;
  readonly onChange: (value: T) => void;
}

interface TextProps extends InputProps<string> {
  readonly placeholder?: string;
  readonly invalid?: boolean;
  readonly size?: "narrow" | "wide";
}

interface OptionsProps<T> extends InputProps<T> {
  readonly options: readonly Option[];
}

/** Options that are shown as they are written. */
export function plainOptions(values: readonly string[]): Option[] {
  return values.map((value: string): Option => [value, value]);
}

/** One line of text. */
export function TextInput({
  label,
  value,
  onChange,
  placeholder,
  invalid,
  size,
}: TextProps): JSX.Element {
  return (
    <label class={`input ${size ?? ""}`}>
      <span>{label}</span>
      <input
        type="text"
        value={value}
        placeholder={placeholder}
        aria-invalid={invalid}
        autocomplete="off"
        autocapitalize="off"
        spellcheck={false}
        onInput={(event: TargetedEvent<HTMLInputElement>): void =>
          onChange(event.currentTarget.value)
        }
      />
    </label>
  );
}

/** One of some options. */
export function Select({ label, value, onChange, options }: OptionsProps<string>): JSX.Element {
  return (
    <label class="input narrow">
      <span>{label}</span>
      <select
        value={value}
        aria-label={label}
        onChange={(event: TargetedEvent<HTMLSelectElement>): void =>
          onChange(event.currentTarget.value)
        }
      >
        {options.map(
          ([option, words]: Option): JSX.Element => (
            <option key={option} value={option}>
              {words}
            </option>
          ),
        )}
      </select>
    </label>
  );
}

/** A setting that is `yes` or `no`. */
export function Switch({ label, value, onChange }: InputProps<string>): JSX.Element {
  return (
    <label class="tick">
      <input
        type="checkbox"
        checked={value === "yes"}
        onChange={(): void => onChange(value === "yes" ? "no" : "yes")}
      />
      {label}
    </label>
  );
}

interface TicksProps {
  readonly type: "checkbox" | "radio";
  readonly label: string;
  readonly options: readonly Option[];
  readonly ticked: readonly string[];
  readonly onTick: (option: string) => void;
}

function Ticks({ type, label, options, ticked, onTick }: TicksProps): JSX.Element {
  return (
    <fieldset>
      <legend>{label}</legend>
      {options.map(
        ([option, words]: Option): JSX.Element => (
          <label key={option} class="tick">
            <input
              type={type}
              name={label}
              checked={ticked.includes(option)}
              onChange={(): void => onTick(option)}
            />
            {words}
          </label>
        ),
      )}
    </fieldset>
  );
}

/** Any of some options. */
export function Checkboxes({
  value,
  onChange,
  ...rest
}: OptionsProps<readonly string[]>): JSX.Element {
  const toggle = (toggled: string): void =>
    onChange(
      rest.options.flatMap(([option]: Option): string[] =>
        value.includes(option) !== (option === toggled) ? [option] : [],
      ),
    );
  return <Ticks {...rest} type="checkbox" ticked={value} onTick={toggle} />;
}

/** One of a few options, all in sight. */
export function Radios({ value, onChange, ...rest }: OptionsProps<string>): JSX.Element {
  return <Ticks {...rest} type="radio" ticked={[value]} onTick={onChange} />;
}
