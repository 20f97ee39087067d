// The five states and thirteen events of §4 and appendix 1.

import {
  type Condition,
  type EventDefinition,
  OctetWriter,
  type StateTable,
  type Step,
  type Transition,
} from "@polybgp/core";
import {
  clearConnectRetryTimer,
  close,
  condition,
  dial,
  notifyCause,
  passive,
  processOpen,
  processUpdate,
  restartConnectRetryTimer,
  restartHoldTimer,
  restartKeepaliveTimer,
  type Session,
  sendKeepalive,
  sendOpen,
  setLargeHoldTimer,
  step,
} from "@polybgp/core/toolkit";
import { Bgp1Dialect } from "./dialect.js";
import { CEASE, UPDATE_ERROR } from "./notification.js";
import type { Remedy } from "./refusals.js";

function opcodeIs(name: string, opcode: number): Condition {
  return condition(name, ({ notification }: Session): boolean => notification?.code === opcode);
}

const invalid: Condition = condition(
  "invalid",
  ({ occasion }: Session): boolean => occasion.complaint !== undefined,
);
const badHeader: Condition = condition(
  "bad header",
  ({ occasion }: Session): boolean => occasion.stimulus === "header-error",
);
const timeToRetry: Condition = condition(
  "time to retry",
  ({ occasion }: Session): boolean => occasion.stimulus === "connect-retry-expired",
);
const strict: Condition = condition(
  "strict",
  ({ options }: Session): boolean => options.strict ?? false,
);

const events: readonly EventDefinition[] = [
  { number: 1, name: "Start", on: ["start", "automatic-start"] },
  { number: 2, name: "TransportOpen", on: ["connected", "accepted"] },
  { number: 3, name: "TransportClosed", on: ["closed", "transport-error", "send-hold-expired"] },
  // The text has no timer between attempts, so the end of the wait counts as their failure.
  { number: 4, name: "TransportOpenFailed", on: ["connect-failed", "connect-retry-expired"] },
  // A bad header has no event of its own. It fails as an OPEN does, with its own NOTIFICATION.
  { number: 5, name: "OpenReceived", on: ["open", "open-error", "header-error"] },
  { number: 6, name: "OpenConfirmReceived", on: ["open-confirm"] },
  { number: 7, name: "KeepaliveReceived", on: ["keepalive"] },
  { number: 8, name: "UpdateReceived", on: ["update", "update-error"] },
  {
    number: 9,
    name: "NotificationReceived",
    on: ["notification"],
    when: condition(
      "not Cease",
      ({ notification }: Session): boolean => notification?.code !== CEASE,
    ),
  },
  { number: 10, name: "HoldTimerExpired", on: ["hold-expired"] },
  { number: 11, name: "KeepaliveTimerExpired", on: ["keepalive-expired"] },
  { number: 12, name: "CeaseReceived", on: ["notification"], when: opcodeIs("Cease", CEASE) },
  { number: 13, name: "Stop", on: ["stop", "automatic-stop", "collision"] },
];

const sendOpenConfirm: Step = step("send OPEN CONFIRM", (session: Session): void =>
  session.send("open-confirm", session.dialect?.openConfirm?.()),
);

const answerCease: Step = step("send NOTIFICATION (cease)", (session: Session): void =>
  session.send("notification", session.dialect?.notification({ fault: "cease" })),
);

const logUpdateError: Step = step("log the update error", (session: Session): void => {
  const { complaint, cause, message } = session.occasion;
  const reason: string =
    cause ?? `the peer refused an UPDATE of ours: ${session.notification?.name}`;
  const handling: "discard" | undefined = complaint && "discard";
  session.emit({ type: "warning", reason, fault: complaint?.fault, handling, octets: message });
  recover(session);
});

/** Makes up for an UPDATE of ours that the peer refused. The text only has the error logged. */
function recover(session: Session): void {
  const { dialect, notification, agreement } = session;
  if (!(dialect instanceof Bgp1Dialect) || !notification) return;
  const remedy: Remedy | undefined = dialect.refusals.take(notification.subcode, notification.data);
  if (!remedy) return;
  const out: OctetWriter = new OctetWriter();
  agreement?.writer.withdraw(out, "ipv4", remedy.withdraw);
  if (out.length > 0) session.send("update", out.take());
  session.emit(remedy.refusal);
}

const ignore: Transition = { do: [] };
const fatal: Transition = { do: [clearConnectRetryTimer, close], next: "Idle" };
const report: Transition = { do: [notifyCause, close], next: "Idle" };
// The table lets a speaker send a KEEPALIVE before Established, and makes receiving one fatal.
// We send none, since GateD closes on it, and forgive the peer's.
const earlyKeepalive: readonly Transition[] = [{ when: strict, ...fatal }, ignore];

export const STATE_TABLE: StateTable = {
  // The text names no wait after an error; this is long enough to stop a tight loop.
  idleHold: 5,
  events,
  states: {
    Idle: {
      Start: [
        { when: passive, do: [], next: "Active" },
        { do: [restartConnectRetryTimer, dial], next: "Active" },
      ],
      otherwise: ignore,
    },
    Active: {
      TransportOpen: {
        do: [clearConnectRetryTimer, sendOpen, setLargeHoldTimer],
        next: "OpenSent",
      },
      TransportOpenFailed: [
        { when: passive, do: [] },
        { when: timeToRetry, do: [close, restartConnectRetryTimer, dial] },
        { do: [close, restartConnectRetryTimer] },
      ],
      otherwise: fatal,
    },
    OpenSent: {
      OpenReceived: [
        { when: badHeader, do: [notifyCause, close, restartConnectRetryTimer], next: "Active" },
        { when: invalid, ...report },
        { do: [processOpen, sendOpenConfirm, restartHoldTimer], next: "OpenConfirm" },
      ],
      KeepaliveReceived: earlyKeepalive,
      KeepaliveTimerExpired: ignore,
      otherwise: fatal,
    },
    OpenConfirm: {
      OpenReceived: [{ when: badHeader, ...report }, fatal],
      OpenConfirmReceived: { do: [restartHoldTimer, restartKeepaliveTimer], next: "Established" },
      KeepaliveReceived: earlyKeepalive,
      KeepaliveTimerExpired: ignore,
      otherwise: fatal,
    },
    Established: {
      OpenReceived: [{ when: badHeader, ...report }, fatal],
      KeepaliveReceived: { do: [restartHoldTimer] },
      UpdateReceived: [
        { when: invalid, do: [notifyCause, logUpdateError, restartHoldTimer] },
        { do: [processUpdate, restartHoldTimer] },
      ],
      // §3.5: every other opcode is fatal.
      NotificationReceived: [
        { when: opcodeIs("update error", UPDATE_ERROR), do: [logUpdateError] },
        fatal,
      ],
      KeepaliveTimerExpired: { do: [sendKeepalive] },
      CeaseReceived: { do: [answerCease, close], next: "Idle" },
      Stop: report,
      otherwise: fatal,
    },
  },
};
