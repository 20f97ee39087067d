import { formatAsPath } from "@polybgp/core";
import type { JSX } from "preact";
import { Alert } from "../controls/alert.js";
import { type Row, Table } from "../controls/table.js";
import { useAnswer } from "./answer.js";
import { fetchHistory, type PastEvent } from "./api.js";
import { describeAttributes } from "./routes.js";

function rowOf({ time, peer, event, route }: PastEvent): Row {
  return {
    cells: [
      time.replace("T", " ").replace(/(\.\d+)?Z$/, ""),
      peer,
      <span key="event" class={route ? "badge" : "badge warn"}>
        {event}
      </span>,
      route && (
        <>
          {formatAsPath(route.asPath) || "empty"} <small>{describeAttributes(route)}</small>
        </>
      ),
    ],
  };
}

/** What the MRT log holds of a prefix, newest first. */
export function History({ prefix }: { readonly prefix: string }): JSX.Element {
  const { value, error } = useAnswer(prefix, fetchHistory.bind(undefined, prefix));
  const count: number | undefined = value?.events.length;
  return (
    <>
      <h3>
        History {count === 0 && <small>the log has nothing for {prefix}</small>}
        {value?.truncated && <small>the latest {count} events</small>}
      </h3>
      <Alert text={error} />
      {value && count !== 0 && (
        <Table
          label="History"
          headings={["Time (UTC)", "Peer", "Event", "AS path"]}
          rows={value.events.toReversed().map(rowOf)}
        />
      )}
    </>
  );
}
