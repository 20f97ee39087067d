import { type DecodedMessage, decode, type Place } from "@polybgp/inspect";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import { Disclosure } from "../controls/disclosure.js";
import { Dissection } from "../octets/dissection.js";
import { OctetGrid } from "../octets/octet-grid.js";
import { typeName } from "../words.js";
import type { Entry } from "./exchange.js";

/** Reads again the fields that the worker left out, in the way that it read them. */
function withFields(message: DecodedMessage): DecodedMessage {
  if (message.problem) return message;
  const { fourOctetAs = false, addPath = [] } = message.format;
  const { hex, protocol, edition, otherAddPath = [] } = message;
  const [again] = decode(hex, {
    version: protocol ? undefined : edition,
    fourOctetAs,
    addPath,
    otherAddPath,
  });
  return again.kind === "message" ? { ...message, fields: again.fields } : message;
}

function Fields({ message }: { readonly message: DecodedMessage }): JSX.Element {
  // Each report brings a new copy of the same message.
  return <Dissection message={useMemo((): DecodedMessage => withFields(message), [message.hex])} />;
}

function describePlace({ packet, time }: Place): string {
  const date: string | null = new Date((time ?? Number.NaN) * 1000).toJSON();
  return date ? `Packet ${packet}, ${date.replace(/T(.*)Z/, " $1 UTC")}` : `Packet ${packet}`;
}

/** One line for a message, which opens to its octets. */
export function MessageRow({
  entry,
  startsOpen,
}: {
  readonly entry: Entry;
  readonly startsOpen: boolean;
}): JSX.Element {
  const { number, item } = entry;
  const { place } = item;
  const fault: string | undefined = item.kind === "message" ? item.problem?.cause : item.reason;
  const summary: JSX.Element = (
    <span class="message-line">
      <code class="quiet">{number}</code>{" "}
      <strong>{item.kind === "message" ? `${item.name} ${typeName(item)}` : "Fragment"}</strong>{" "}
      <span class={fault && "bad"}>{fault ?? (item.kind === "message" && item.summary)}</span>{" "}
      {place && (
        <code class="quiet">
          {place.source} → {place.destination}
        </code>
      )}
    </span>
  );
  return (
    <li>
      <Disclosure summary={summary} startsOpen={startsOpen}>
        {place && <p class="quiet">{describePlace(place)}</p>}
        {item.kind === "message" ? (
          <Fields message={item} />
        ) : (
          <div class="dissection">
            <OctetGrid hex={item.hex} rows={[]} />
          </div>
        )}
      </Disclosure>
    </li>
  );
}
