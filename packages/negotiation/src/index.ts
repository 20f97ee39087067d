export { Peering } from "./peering.js";
export {
  type Side,
  type SideOptions,
  type SimulationOptions,
  type SimulationResult,
  simulate,
  type TranscriptEntry,
} from "./simulation.js";
export type * from "./types.js";
