// The actions and conditions that the state tables of several versions use.

import type { Fault, MessageError } from "../errors.js";
import type { Condition, Session, Step } from "./state-table.js";
import { CONNECT_RETRY, LARGE_HOLD_TIME } from "./times.js";

/** A step of a state table. */
export function step(name: string, run: (session: Session) => void): Step {
  return { name, run };
}

/** A condition of a state table. */
export function condition(name: string, holds: (session: Session) => boolean): Condition {
  return { name, holds };
}

/** Holds for a peer that we never connect to. */
export const passive: Condition = condition(
  "passive",
  ({ options }: Session): boolean => options.passive ?? false,
);

/** Asks for a transport connection, unless the peer is passive. */
export const dial: Step = step("dial", (session: Session): void => {
  if (!session.options.passive) session.emit({ type: "dial" });
});

/** Closes the transport connection, which also deletes its routes. */
export const close: Step = step("close", (session: Session): void => session.close());

/** Starts the ConnectRetry timer anew, with jitter. */
export const restartConnectRetryTimer: Step = step(
  "restart ConnectRetry timer",
  (session: Session): void =>
    session.setTimer(
      "connect-retry",
      session.jitter(session.options.connectRetry ?? CONNECT_RETRY),
    ),
);

/** Stops the ConnectRetry timer. */
export const clearConnectRetryTimer: Step = step(
  "clear ConnectRetry timer",
  (session: Session): void => session.clearTimer("connect-retry"),
);

/** Starts the hold timer for the wait until the peer's OPEN. */
export const setLargeHoldTimer: Step = step("set a large hold timer", (session: Session): void =>
  session.setTimer("hold", LARGE_HOLD_TIME),
);

/** Starts the hold timer anew with the agreed time. */
export const restartHoldTimer: Step = step("restart hold timer", (session: Session): void =>
  session.setTimer("hold", session.agreement?.holdTime ?? 0),
);

/** Starts the KeepAlive timer anew, with jitter. */
export const restartKeepaliveTimer: Step = step(
  "restart KeepAlive timer",
  (session: Session): void => session.restartKeepaliveTimer(),
);

/** Sends our OPEN. */
export const sendOpen: Step = step("send OPEN", (session: Session): void =>
  session.send("open", session.dialect?.open()),
);

/** Sends a KEEPALIVE, and times the next. */
export const sendKeepalive: Step = step("send KEEPALIVE", (session: Session): void => {
  session.send("keepalive", session.dialect?.keepalive());
  session.restartKeepaliveTimer();
});

/** Adopts what the peer's OPEN settled. */
export const processOpen: Step = step("process OPEN", (session: Session): void => {
  const { received, message } = session.occasion;
  if (received?.type !== "open") return;
  const localOpen: Uint8Array | undefined = session.dialect?.open();
  session.agreement = { ...received.agreement, localOpen, remoteOpen: message?.slice() };
});

function warn(session: Session, { message: reason, fault, handling }: MessageError): void {
  session.emit({ type: "warning", reason, fault, handling, octets: session.occasion.message });
}

/** Passes on the routes of an UPDATE, or the request of a ROUTE-REFRESH. */
export const processUpdate: Step = step("process UPDATE", (session: Session): void => {
  const { received } = session.occasion;
  if (received?.type === "update") {
    if (received.errors) for (const error of received.errors) warn(session, error);
    session.emitChanges(received.changes);
    if (received.endOfRib) session.emit({ type: "end-of-rib", family: received.endOfRib });
    if (received.flows) session.emit({ type: "flows", changes: received.flows });
    if (received.flowEndOfRib)
      session.emit({ type: "flow-end-of-rib", family: received.flowEndOfRib });
  } else if (received?.type === "route-refresh") {
    const { family, flowFamily } = received;
    if (family) session.emit({ type: "refresh-requested", family });
    if (flowFamily) session.emit({ type: "flow-refresh-requested", family: flowFamily });
  }
});

/** Sends the NOTIFICATION of one fault. */
export function notify(fault: Fault): Step {
  return step(`send NOTIFICATION (${fault})`, (session: Session): void =>
    session.notify({ fault }),
  );
}

/** Sends the NOTIFICATION that the event calls for: its error, or its reason to cease. */
export const notifyCause: Step = step("send NOTIFICATION", (session: Session): void =>
  session.notify(session.occasion.complaint ?? { fault: "unexpected-event" }),
);
