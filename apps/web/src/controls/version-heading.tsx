import { describeVersion } from "@polybgp/inspect";
import type { JSX } from "preact";
import { editionName } from "../words.js";

/** A version's name, RFC and year, and what it was made to fix. */
export function VersionHeading({ edition }: { readonly edition: string }): JSX.Element {
  const { version, year, purpose } = describeVersion(edition);
  return (
    <div class="version">
      <h2>
        BGP-{version}{" "}
        <small>
          {editionName(edition)}, {year}
        </small>
      </h2>
      <p>{purpose}</p>
    </div>
  );
}
