import { describeChanges } from "@polybgp/daemon/text/changes";
import type { ConfigurationPreview, PeerPreview } from "@polybgp/speaker";
import { type Cell, indent, tableLines } from "../output/table.js";

function effectRows(effect: PeerPreview): Cell[][] {
  return (["import", "export"] as const).flatMap((direction: "import" | "export"): Cell[][] => {
    const { gained, lost, changed } = effect[direction];
    const routes: string = direction === "import" ? "accepted from it" : "sent to it";
    return gained + lost + changed > 0 ? [[effect.peer, routes, gained, lost, changed]] : [];
  });
}

/** What a reload would do. */
export function previewLines({ effects, ...changes }: ConfigurationPreview): string[] {
  const rows: Cell[][] = effects.flatMap(effectRows);
  return [
    "Nothing was applied. A reload would find:",
    ...indent(describeChanges(changes)),
    "",
    ...(rows.length > 0
      ? tableLines(["PEER", "ROUTES", "GAINED", "LOST", "CHANGED"], rows)
      : ["No established peer would gain, lose or change a route."]),
  ];
}
