import type { DecodedMessage, NegotiationConnection, NegotiationStep } from "@polybgp/inspect";
import type { JSX } from "preact";
import { Disclosure } from "../controls/disclosure.js";
import { Dissection } from "../octets/dissection.js";
import { typeName } from "../words.js";

function Arrow({ message }: { readonly message: DecodedMessage }): JSX.Element {
  const label: JSX.Element = (
    <span class="arrow" data-type={message.type}>
      <strong>
        {message.name} {typeName(message)}
      </strong>{" "}
      <span>{message.summary}</span>
    </span>
  );
  return (
    <Disclosure summary={label}>
      <Dissection message={message} />
    </Disclosure>
  );
}

function contentOf(step: NegotiationStep): JSX.Element {
  switch (step.type) {
    case "message":
      return <Arrow message={step.message} />;
    case "dial":
      return (
        <span class="arrow" data-type="dial">
          connects
        </span>
      );
    case "note":
      return <span class="note">{step.text}</span>;
    case "close":
      return <span class="badge">closes</span>;
    case "established":
      return <span class="badge good">Established</span>;
  }
}

/** One connection as a sequence diagram, with A's lifeline on the left and B's on the right. */
export function Sequence({
  connection,
}: {
  readonly connection: NegotiationConnection;
}): JSX.Element {
  const { number, steps } = connection;
  const draw = (step: NegotiationStep, index: number): JSX.Element => {
    const time: string = step.time.toFixed(2);
    return (
      <li key={index} data-side={step.side}>
        {time !== steps[index - 1]?.time.toFixed(2) && <time>{time} s</time>}
        <span class="unseen">{step.side.toUpperCase()}: </span>
        {contentOf(step)}
      </li>
    );
  };
  return (
    <section class="card sequence" aria-label={`Connection ${number}`}>
      <div class="actors">
        <b>A</b>
        <h2>Connection {number}</h2>
        <b>B</b>
      </div>
      <ol>{steps.map(draw)}</ol>
    </section>
  );
}
