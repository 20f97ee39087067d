import type { Remark } from "@polybgp/inspect";
import type { JSX } from "preact";
import { Alert } from "../controls/alert.js";
import { type Option, Radios } from "../controls/inputs.js";
import { counted, formatCount, sentence, typeName } from "../words.js";
import { useDecoder } from "./decoder.js";
import { BAD, type Entry, type Job, PAGE_SIZE } from "./exchange.js";
import { MessageRow } from "./message-row.js";

/** So few messages are shown open. */
const FEW: number = 3;

interface PagerProps {
  readonly page: number;
  readonly count: number;
  readonly onTurn: (page: number) => void;
}

function Pager({ page, count, onTurn }: PagerProps): JSX.Element {
  const last: number = Math.ceil(count / PAGE_SIZE) - 1;
  // A disabled button would lose the focus, so one that leads nowhere only says so.
  const button = (label: string, to: number): JSX.Element => (
    <button type="button" aria-disabled={to === page} onClick={(): void => onTurn(to)}>
      {label}
    </button>
  );
  return (
    <div class="pager">
      {button("First", 0)}
      {button("Previous", Math.max(0, page - 1))}
      {button("Next", Math.min(last, page + 1))}
      {button("Last", last)}
      <span class="quiet">
        Page {formatCount(page + 1)} of {formatCount(last + 1)}
      </span>
    </div>
  );
}

function kindOption([kind, count]: [string, number]): Option {
  const names: Record<string, string | undefined> = { "": "All", [BAD]: "Bad" };
  return [kind, `${names[kind] ?? typeName({ type: kind })} (${formatCount(count)})`];
}

function drawRemark({ text, damaged }: Remark): JSX.Element {
  return damaged ? <Alert text={text} /> : <p class="quiet">{sentence(text)}</p>;
}

/** The messages of a job, a page at a time, as they are found. */
export function Results({ job }: { readonly job: Job }): JSX.Element {
  const [{ finished, error, counts, remarks, selection, entries }, select] = useDecoder(job);
  const total: number = counts[""] ?? 0;
  const selected: number = counts[selection.kind] ?? 0;
  const none: string = error ? "Not read" : "No BGP messages";
  const found: string = total > 0 ? counted(total, "message") : none;
  return (
    <section class="card results" aria-label="Messages" aria-busy={!finished}>
      <h2>
        <span role="status">{finished ? found : `Reading… ${total > 0 ? found : ""}`}</span>{" "}
        {typeof job.input !== "string" && <small>{job.input.name}</small>}
      </h2>
      <Alert text={error} />
      {remarks.map(drawRemark)}
      {total > FEW && (
        <div class="controls apart">
          <Radios
            label="Show"
            options={Object.entries(counts).map(kindOption)}
            value={selection.kind}
            onChange={(kind: string): void => select({ kind, page: 0 })}
          />
          {selected > PAGE_SIZE && (
            <Pager
              page={selection.page}
              count={selected}
              onTurn={(page: number): void => select({ ...selection, page })}
            />
          )}
        </div>
      )}
      <ol class="messages">
        {entries.map(
          (entry: Entry): JSX.Element => (
            <MessageRow key={entry.number} entry={entry} startsOpen={finished && total <= FEW} />
          ),
        )}
      </ol>
    </section>
  );
}
