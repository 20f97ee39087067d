import {
  type Side,
  type SideOptions,
  type SimulationResult,
  simulate,
  type TranscriptEntry,
} from "@polybgp/negotiation";
import { Conversation } from "../decode/conversation.js";
import type { DecodedMessage } from "../decode/types.js";
import { protocolsNamed, type VersionName } from "../versions.js";
import { groupBy } from "./machines.js";

/** Two speakers, by the versions that each allows. */
export interface NegotiationOptions {
  readonly a: readonly VersionName[];
  readonly b: readonly VersionName[];
  /** The side that connects. Default: `a`. */
  readonly dialler?: Side | "both";
}

/** One thing that a side did, at so many seconds from the start. */
export type NegotiationStep = { readonly time: number; readonly side: Side } & (
  | { readonly type: "dial" | "close" | "established" }
  | { readonly type: "message"; readonly message: DecodedMessage }
  /** Why it does what it does, in a sentence. */
  | { readonly type: "note"; readonly text: string }
);

/** One TCP connection of a negotiation. */
export interface NegotiationConnection {
  /** From 1, in the order in which they were opened. */
  readonly number: number;
  readonly dialler: Side;
  readonly steps: readonly NegotiationStep[];
}

/** How two speakers settle on a version, or find that they cannot. */
export interface Negotiation {
  readonly outcome: SimulationResult["outcome"];
  readonly version?: number;
  readonly connections: readonly NegotiationConnection[];
}

function stepsOf(entries: readonly TranscriptEntry[]): NegotiationStep[] {
  const conversation: Conversation = new Conversation({});
  return entries.flatMap((entry: TranscriptEntry): NegotiationStep[] => {
    const { time, side } = entry;
    if (entry.type === "note") return [{ time, side, type: "note", text: entry.note.text }];
    if (entry.type !== "send")
      return entry.type === "down" ? [] : [{ time, side, type: entry.type }];
    const message: DecodedMessage = conversation.read(entry.octets, side === "a" ? 0 : 1);
    return [{ time, side, type: "message", message }];
  });
}

/** Runs the daemon's own negotiation between two speakers in memory. Throws a `ValueError`. */
export function negotiate(options: NegotiationOptions): Negotiation {
  const { dialler = "a" } = options;
  const speaker = (side: Side): SideOptions => ({
    protocols: protocolsNamed(options[side]),
    passive: dialler !== side && dialler !== "both",
  });
  const { outcome, version, transcript } = simulate({ a: speaker("a"), b: speaker("b") });
  // A note about no connection in particular goes with its side's last one.
  const latest: Record<Side, number> = { a: 1, b: 1 };
  const connectionOf = ({ side, connection }: TranscriptEntry): number => {
    latest[side] = connection ?? latest[side];
    return latest[side];
  };
  const connections: NegotiationConnection[] = groupBy(transcript, connectionOf).map(
    (entries: TranscriptEntry[], index: number): NegotiationConnection => ({
      number: index + 1,
      dialler: entries.find(({ type }: TranscriptEntry): boolean => type === "dial")?.side ?? "a",
      steps: stepsOf(entries),
    }),
  );
  return { outcome, version, connections };
}
