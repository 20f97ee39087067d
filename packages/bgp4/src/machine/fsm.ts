// The state machine of RFC 4271 §8.2.2. Closing also stops the hold, KeepAlive and DelayOpen timers.

import type { Fault, StateRow, StateTable, Step, Transition } from "@polybgp/core";
import {
  clearConnectRetryTimer,
  close,
  dial,
  notify,
  notifyCause,
  passive,
  processOpen,
  processUpdate,
  restartConnectRetryTimer,
  restartHoldTimer,
  type Session,
  sendKeepalive,
  sendOpen,
  setLargeHoldTimer,
  step,
} from "@polybgp/core/toolkit";
import { TYPE_OFFSET } from "../messages/header.js";
import {
  both,
  damped,
  delaying,
  delayOpen,
  detectEstablished,
  EVENTS,
  held,
  notifyWithoutOpen,
} from "./events.js";

const IDLE_HOLD: number = 5;
const MAX_DOUBLINGS: number = 6;

const resetCounter: Step = step("reset ConnectRetryCounter", (session: Session): void => {
  session.connectRetryCounter = 0;
});
const countFailure: Step = step("increment ConnectRetryCounter", (session: Session): void => {
  session.connectRetryCounter++;
});
const damp: Step = step("damp oscillations", (session: Session): void => {
  if (!damped.holds(session)) return;
  const doublings: number = Math.min(session.connectRetryCounter - 1, MAX_DOUBLINGS);
  session.setTimer("idle-hold", (session.options.idleHold ?? IDLE_HOLD) * 2 ** doublings);
});
const clearIdleHoldTimer: Step = step("clear IdleHold timer", (session: Session): void =>
  session.clearTimer("idle-hold"),
);
const startDelayOpenTimer: Step = step("start DelayOpen timer", (session: Session): void =>
  session.setTimer("delay-open", session.options.delayOpen ?? 0),
);
const clearDelayOpenTimer: Step = step("clear DelayOpen timer", (session: Session): void =>
  session.clearTimer("delay-open"),
);
const reject: Step = step("reject the request", (session: Session): void =>
  session.emit({ type: "warning", reason: "a connection request had an invalid address or port" }),
);

/** An unexpected message is named by its type, under the state's own subcode (RFC 6608 §4). */
function notifyUnexpected(fault: Fault): Step {
  return step("send NOTIFICATION (unexpected-event)", (session: Session): void => {
    const data: Uint8Array | undefined = session.occasion.message?.slice(
      TYPE_OFFSET,
      TYPE_OFFSET + 1,
    );
    session.notify(data ? { fault, data } : { fault: "unexpected-event" });
  });
}

/** Releases everything and goes to Idle. */
function release(...first: Step[]): Transition {
  return { do: [...first, clearConnectRetryTimer, close], next: "Idle" };
}

/** The same, as a failure that counts towards damping. */
function fail(...first: Step[]): Transition {
  return { do: [...release(...first).do, countFailure, damp], next: "Idle" };
}

function connect(...first: Step[]): Transition {
  return { do: [...first, restartConnectRetryTimer, dial], next: "Connect" };
}

function listen(...first: Step[]): Transition {
  return { do: [...first, restartConnectRetryTimer], next: "Active" };
}

const ignore: Transition = { do: [] };
const open: Transition = {
  do: [clearConnectRetryTimer, sendOpen, setLargeHoldTimer],
  next: "OpenSent",
};
const openOrDelay: readonly Transition[] = [
  { when: delayOpen, do: [clearConnectRetryTimer, startDelayOpenTimer] },
  open,
];
const failBeforeOpen: readonly Transition[] = [
  { when: notifyWithoutOpen, ...fail(notifyCause) },
  fail(),
];

type Cells = Omit<StateRow, "otherwise">;

/** The start events, 1 and 3 to 7, are ignored outside Idle. */
const STARTED: Cells = {
  ManualStart: ignore,
  AutomaticStart: ignore,
  ManualStart_with_PassiveTcpEstablishment: ignore,
  AutomaticStart_with_PassiveTcpEstablishment: ignore,
  AutomaticStart_with_DampPeerOscillations: ignore,
  AutomaticStart_with_DampPeerOscillations_and_PassiveTcpEstablishment: ignore,
};

/** What Connect and Active share. */
const BEFORE_OPEN: Cells = {
  ...STARTED,
  DelayOpenTimer_Expires: open,
  TcpConnection_Valid: ignore,
  Tcp_CR_Invalid: { do: [reject] },
  Tcp_CR_Acked: openOrDelay,
  TcpConnectionConfirmed: openOrDelay,
  BGPOpen_with_DelayOpenTimer_running: {
    do: [
      clearConnectRetryTimer,
      clearDelayOpenTimer,
      processOpen,
      sendOpen,
      sendKeepalive,
      restartHoldTimer,
    ],
    next: "OpenConfirm",
  },
  BGPHeaderErr: failBeforeOpen,
  BGPOpenMsgErr: failBeforeOpen,
  NotifMsgVerErr: [{ when: delaying, ...release() }, fail()],
};

/** What OpenSent, OpenConfirm and Established share. */
const AFTER_OPEN: Cells = {
  ...STARTED,
  ManualStop: release(notifyCause, resetCounter),
  AutomaticStop: fail(notifyCause),
  HoldTimer_Expires: fail(notify("hold-timer-expired")),
  // A second connection is tracked by a machine of its own (§8.2.1.2).
  TcpConnection_Valid: ignore,
  Tcp_CR_Invalid: ignore,
  Tcp_CR_Acked: ignore,
  TcpConnectionConfirmed: ignore,
  // In Established too, as §6.1 requires, though §8.2.2 calls it a state machine error there.
  BGPHeaderErr: fail(notifyCause),
  SendHoldTimer_Expires: fail(notifyCause),
};

export const STATE_TABLE: StateTable = {
  idleHold: IDLE_HOLD,
  events: EVENTS,
  states: {
    Idle: {
      ManualStart: connect(resetCounter, clearIdleHoldTimer),
      // Or the IdleHoldTimer would start a peer that was stopped.
      ManualStop: { do: [clearIdleHoldTimer] },
      AutomaticStart: connect(resetCounter),
      ManualStart_with_PassiveTcpEstablishment: listen(resetCounter, clearIdleHoldTimer),
      AutomaticStart_with_PassiveTcpEstablishment: listen(resetCounter),
      AutomaticStart_with_DampPeerOscillations: [{ when: held, ...ignore }, connect()],
      AutomaticStart_with_DampPeerOscillations_and_PassiveTcpEstablishment: [
        { when: held, ...ignore },
        listen(),
      ],
      IdleHoldTimer_Expires: [{ when: passive, ...listen() }, connect()],
      otherwise: ignore,
    },
    Connect: {
      ...BEFORE_OPEN,
      ManualStop: release(resetCounter),
      ConnectRetryTimer_Expires: connect(close),
      TcpConnectionFails: [{ when: delaying, ...listen(close) }, release()],
      otherwise: fail(),
    },
    Active: {
      ...BEFORE_OPEN,
      ManualStop: [
        { when: both(delaying, notifyWithoutOpen), ...release(notifyCause, resetCounter) },
        release(resetCounter),
      ],
      ConnectRetryTimer_Expires: [{ when: passive, ...ignore }, connect()],
      TcpConnectionFails: {
        do: [close, restartConnectRetryTimer, countFailure, damp],
        next: "Idle",
      },
      otherwise: fail(),
    },
    OpenSent: {
      ...AFTER_OPEN,
      TcpConnectionFails: listen(close),
      BGPOpen: {
        do: [clearConnectRetryTimer, processOpen, sendKeepalive, restartHoldTimer],
        next: "OpenConfirm",
      },
      BGPOpenMsgErr: fail(notifyCause),
      OpenCollisionDump: fail(notifyCause),
      NotifMsgVerErr: release(),
      // §6.4: a NOTIFICATION is never answered with another, though §8.2.2 has one sent here.
      NotifMsg: fail(),
      otherwise: fail(notifyUnexpected("unexpected-in-open-sent")),
    },
    OpenConfirm: {
      ...AFTER_OPEN,
      KeepaliveTimer_Expires: { do: [sendKeepalive] },
      TcpConnectionFails: fail(),
      BGPOpenMsgErr: fail(notifyCause),
      OpenCollisionDump: fail(notifyCause),
      NotifMsgVerErr: release(),
      NotifMsg: fail(),
      KeepAliveMsg: { do: [restartHoldTimer], next: "Established" },
      otherwise: fail(notifyUnexpected("unexpected-in-open-confirm")),
    },
    Established: {
      ...AFTER_OPEN,
      KeepaliveTimer_Expires: { do: [sendKeepalive] },
      TcpConnectionFails: release(countFailure),
      OpenCollisionDump: [{ when: detectEstablished, ...fail(notifyCause) }, ignore],
      NotifMsgVerErr: release(countFailure),
      NotifMsg: release(countFailure),
      KeepAliveMsg: { do: [restartHoldTimer] },
      UpdateMsg: { do: [processUpdate, restartHoldTimer] },
      UpdateMsgErr: fail(notifyCause),
      otherwise: fail(notifyUnexpected("unexpected-in-established")),
    },
  },
};
