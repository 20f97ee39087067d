import type { JSX } from "preact";
import { linkTo, type Settings } from "../shell/address.js";

interface ExamplesProps {
  readonly view: string;
  /** The settings of each, by its name. */
  readonly examples: Readonly<Record<string, Settings>>;
}

/** Links to settings that are worth seeing. */
export function Examples({ view, examples }: ExamplesProps): JSX.Element {
  return (
    <p class="examples">
      <span>Try</span>
      {Object.entries(examples).map(
        ([name, given]: [string, Settings]): JSX.Element => (
          <a key={name} href={linkTo({ view, given })}>
            {name}
          </a>
        ),
      )}
    </p>
  );
}
