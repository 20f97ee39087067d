// The state tables are the ones that polybgp runs. This is where they are not the RFCs'.

import type { State, Stimulus } from "@polybgp/core";

/** A transition, as far as a departure is told by it. */
export interface Cell {
  readonly state: State;
  readonly event: string;
  readonly when?: string;
  readonly steps: readonly string[];
}

interface Departure {
  readonly editions: readonly string[];
  readonly applies: (cell: Cell) => boolean;
  /** In a sentence: what is ours, and what the text has. */
  readonly note: string;
}

const BGP1: readonly string[] = ["rfc1105"];
const THIRTEEN_EVENTS: readonly string[] = ["rfc1163", "rfc1267", "rfc1654", "rfc1771"];
const BGP4: readonly string[] = ["rfc4271"];

/** The first that applies is taken. */
const DEPARTURES: readonly Departure[] = [
  {
    editions: [...BGP1, ...THIRTEEN_EVENTS],
    applies: ({ when }: Cell): boolean => when === "passive",
    note: "Waiting for the peer to connect is polybgp's passive option. The RFCs before 4271 always connect.",
  },
  {
    editions: [...BGP1, ...THIRTEEN_EVENTS],
    applies: ({ when }: Cell): boolean => when === "bad header",
    note: "The RFCs before 4271 have no event for a bad header. polybgp counts it as OpenReceived.",
  },
  {
    editions: BGP1,
    applies: ({ state, event, when }: Cell): boolean =>
      state.startsWith("Open") && event === "KeepaliveReceived" && when !== "strict",
    note: "RFC 1105 closes the connection on a KEEPALIVE before Established. polybgp does so only with its strict option.",
  },
  {
    editions: BGP1,
    applies: ({ state, event }: Cell): boolean =>
      state.startsWith("Open") && event === "KeepaliveTimerExpired",
    note: "RFC 1105 sends a KEEPALIVE here. polybgp sends none before Established, since a peer would close on it.",
  },
  {
    editions: BGP1,
    applies: ({ steps }: Cell): boolean => steps.includes("restart ConnectRetry timer"),
    note: "RFC 1105 has no ConnectRetry timer. polybgp uses one to space its attempts.",
  },
  {
    editions: [...THIRTEEN_EVENTS, ...BGP4],
    applies: ({ state, event }: Cell): boolean =>
      state === "OpenSent" && (event === "NotificationReceived" || event === "NotifMsg"),
    note: "The RFC's state machine answers this NOTIFICATION with another, which its §6.4 rules out. polybgp sends none.",
  },
  {
    editions: BGP4,
    applies: ({ event }: Cell): boolean => event === "SendHoldTimer_Expires",
    note: "Event 29 and its timer are not in RFC 4271. RFC 9687 added them in 2024.",
  },
  {
    editions: BGP4,
    applies: ({ state, event }: Cell): boolean =>
      state === "Idle" && /Damp|IdleHold|ManualStop/.test(event),
    note: "RFC 4271 leaves it to each implementation how a peer that flaps is held in Idle. These steps are polybgp's.",
  },
  {
    editions: BGP4,
    applies: ({ state, when }: Cell): boolean => state === "Active" && when === "passive",
    note: "RFC 4271 connects when this timer expires. polybgp never connects to a passive peer.",
  },
  {
    editions: BGP4,
    applies: ({ state, event }: Cell): boolean =>
      state === "Established" && event === "BGPHeaderErr",
    note: "RFC 4271 §8.2.2 reports a bad header here as a state machine error. polybgp reports it as §6.1 does.",
  },
];

/** What happens to polybgp, and is no event in an edition's text. */
const UNKNOWN_STIMULI: Readonly<Record<string, readonly Stimulus[] | undefined>> = {
  rfc1105: ["send-hold-expired", "collision", "connect-retry-expired"],
  rfc1163: ["send-hold-expired", "collision"],
  rfc1267: ["send-hold-expired"],
  rfc1654: ["send-hold-expired"],
  rfc1771: ["send-hold-expired"],
  rfc4271: ["route-refresh"],
};

/** How a transition of ours departs from an edition's text, if it does. */
export function departureOf(edition: string, cell: Cell): string | undefined {
  return DEPARTURES.find(
    (it: Departure): boolean => it.editions.includes(edition) && it.applies(cell),
  )?.note;
}

/** Whether a transition is one that the text has no trace of, and so is no part of its diagram. */
export function isAddition(
  edition: string,
  { when, event }: Pick<Cell, "when" | "event">,
): boolean {
  return BGP4.includes(edition) ? event === "SendHoldTimer_Expires" : when === "passive";
}

/** Whether an edition's text has an event for what happened. */
export function isInText(edition: string, stimulus: Stimulus): boolean {
  return !UNKNOWN_STIMULI[edition]?.includes(stimulus);
}
