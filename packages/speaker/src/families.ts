import type { Family, FlowFamily } from "@polybgp/core";

/** Whether a family holds flow specifications, as against routes. */
export function isFlowFamily(family: Family | FlowFamily): family is FlowFamily {
  return family === "flow4" || family === "flow6";
}
