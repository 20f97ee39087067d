// The machine of RFC 1163 §8, which RFC 1267, 1654 and 1771 keep: six states and thirteen events.
// Where the appendices differ from the prose, this follows the prose.

import type { Condition, EventDefinition, Session, StateTable, Transition } from "./state-table.js";
import {
  clearConnectRetryTimer,
  close,
  condition,
  dial,
  notify,
  notifyCause,
  passive,
  processOpen,
  processUpdate,
  restartConnectRetryTimer,
  restartHoldTimer,
  sendKeepalive,
  sendOpen,
  setLargeHoldTimer,
} from "./steps.js";

const events: readonly EventDefinition[] = [
  { number: 1, name: "Start", on: ["start", "automatic-start"] },
  { number: 2, name: "Stop", on: ["stop", "automatic-stop", "collision"] },
  { number: 3, name: "TransportOpen", on: ["connected", "accepted"] },
  { number: 4, name: "TransportClosed", on: ["closed"] },
  { number: 5, name: "TransportOpenFailed", on: ["connect-failed"] },
  { number: 6, name: "TransportFatalError", on: ["transport-error", "send-hold-expired"] },
  { number: 7, name: "ConnectRetryTimerExpired", on: ["connect-retry-expired"] },
  { number: 8, name: "HoldTimerExpired", on: ["hold-expired"] },
  { number: 9, name: "KeepaliveTimerExpired", on: ["keepalive-expired"] },
  // A bad header has no event of its own. It fails as an OPEN does, with its own NOTIFICATION.
  { number: 10, name: "OpenReceived", on: ["open", "open-error", "header-error"] },
  { number: 11, name: "KeepaliveReceived", on: ["keepalive"] },
  { number: 12, name: "UpdateReceived", on: ["update", "update-error"] },
  { number: 13, name: "NotificationReceived", on: ["notification"] },
];

const invalid: Condition = condition(
  "invalid",
  ({ occasion }: Session): boolean => occasion.complaint !== undefined,
);
const badHeader: Condition = condition(
  "bad header",
  ({ occasion }: Session): boolean => occasion.stimulus === "header-error",
);

const ignore: Transition = { do: [] };
const release: Transition = { do: [clearConnectRetryTimer, close], next: "Idle" };
const open: Transition = {
  do: [clearConnectRetryTimer, sendOpen, setLargeHoldTimer],
  next: "OpenSent",
};
const report: Transition = { do: [notifyCause, close], next: "Idle" };
const drop: Transition = { do: [close], next: "Idle" };
const timeOut: Transition = { do: [notify("hold-timer-expired"), close], next: "Idle" };
const fsmError: Transition = { do: [notify("unexpected-event"), close], next: "Idle" };

/** The table, with the seconds that a version stays Idle after an error. */
export function thirteenEventTable(idleHold: number): StateTable {
  return {
    idleHold,
    events,
    states: {
      Idle: {
        Start: [
          { when: passive, do: [], next: "Active" },
          { do: [restartConnectRetryTimer, dial], next: "Connect" },
        ],
        otherwise: ignore,
      },
      Connect: {
        Start: ignore,
        TransportOpen: open,
        TransportOpenFailed: { do: [close, restartConnectRetryTimer], next: "Active" },
        ConnectRetryTimerExpired: { do: [close, restartConnectRetryTimer, dial] },
        otherwise: release,
      },
      Active: {
        Start: ignore,
        TransportOpen: open,
        TransportOpenFailed: { do: [close, restartConnectRetryTimer] },
        ConnectRetryTimerExpired: [
          { when: passive, do: [] },
          { do: [restartConnectRetryTimer, dial], next: "Connect" },
        ],
        otherwise: release,
      },
      OpenSent: {
        Start: ignore,
        Stop: report,
        TransportClosed: { do: [close, restartConnectRetryTimer], next: "Active" },
        TransportFatalError: drop,
        HoldTimerExpired: timeOut,
        OpenReceived: [
          { when: invalid, ...report },
          { do: [processOpen, sendKeepalive, restartHoldTimer], next: "OpenConfirm" },
        ],
        // §6.4: a NOTIFICATION is never answered with another, though §8 lists no exception here.
        NotificationReceived: drop,
        otherwise: fsmError,
      },
      OpenConfirm: {
        Start: ignore,
        Stop: report,
        TransportClosed: drop,
        TransportFatalError: drop,
        HoldTimerExpired: timeOut,
        KeepaliveTimerExpired: { do: [sendKeepalive] },
        OpenReceived: [{ when: badHeader, ...report }, fsmError],
        KeepaliveReceived: { do: [restartHoldTimer], next: "Established" },
        NotificationReceived: drop,
        otherwise: fsmError,
      },
      Established: {
        Start: ignore,
        Stop: report,
        TransportClosed: drop,
        TransportFatalError: drop,
        HoldTimerExpired: timeOut,
        KeepaliveTimerExpired: { do: [sendKeepalive] },
        OpenReceived: [{ when: badHeader, ...report }, fsmError],
        KeepaliveReceived: { do: [restartHoldTimer] },
        UpdateReceived: [{ when: invalid, ...report }, { do: [processUpdate, restartHoldTimer] }],
        NotificationReceived: drop,
        otherwise: fsmError,
      },
    },
  };
}
