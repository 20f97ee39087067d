import { describeEvents, type MachineEvent } from "@polybgp/inspect";
import type { JSX } from "preact";

/** Text that may wrap after an underscore, which RFC 4271's long names of events need. */
export function wrappable(text: string): JSX.Element[] {
  return text.split(/(?<=_)/).map(
    (part: string): JSX.Element => (
      <>
        {part}
        <wbr />
      </>
    ),
  );
}

/** Events by name. */
export function Events({ events }: { readonly events: readonly MachineEvent[] }): JSX.Element {
  return <small>{wrappable(describeEvents(events))}</small>;
}
