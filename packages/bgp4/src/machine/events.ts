// The events of RFC 4271 §8.1, and the optional session attributes that choose between them.

import type { Condition, EventDefinition } from "@polybgp/core";
import { condition, passive, type Session } from "@polybgp/core/toolkit";

export const damped: Condition = condition(
  "DampPeerOscillations",
  ({ options }: Session): boolean => options.dampPeerOscillations ?? true,
);
export const delayOpen: Condition = condition(
  "DelayOpen",
  ({ options }: Session): boolean => (options.delayOpen ?? 0) > 0,
);
export const notifyWithoutOpen: Condition = condition(
  "SendNOTIFICATIONwithoutOPEN",
  ({ options }: Session): boolean => options.sendNotificationWithoutOpen ?? false,
);
export const detectEstablished: Condition = condition(
  "CollisionDetectEstablishedState",
  ({ options }: Session): boolean => options.collisionDetectEstablished ?? false,
);
const trackTcpState: Condition = condition(
  "TrackTcpState",
  ({ options }: Session): boolean => options.trackTcpState ?? false,
);
export const delaying: Condition = condition(
  "DelayOpenTimer running",
  (session: Session): boolean => session.isRunning("delay-open"),
);
export const held: Condition = condition("IdleHoldTimer running", (session: Session): boolean =>
  session.isRunning("idle-hold"),
);
const versionError: Condition = condition(
  "version error",
  ({ notification }: Session): boolean => notification?.fault === "unsupported-version",
);

export function both(first: Condition, second: Condition): Condition {
  return condition(
    `${first.name} and ${second.name}`,
    (session: Session): boolean => first.holds(session) && second.holds(session),
  );
}

function not({ name, holds }: Condition): Condition {
  return condition(`not ${name}`, (session: Session): boolean => !holds(session));
}

function event(
  number: number,
  name: string,
  on: EventDefinition["on"],
  when?: Condition,
): EventDefinition {
  return { number, name, on, ...(when && { when }) };
}

const AUTOMATIC: EventDefinition["on"] = ["automatic-start"];

export const EVENTS: readonly EventDefinition[] = [
  event(1, "ManualStart", ["start"], not(passive)),
  event(2, "ManualStop", ["stop"]),
  event(3, "AutomaticStart", AUTOMATIC, both(not(damped), not(passive))),
  event(4, "ManualStart_with_PassiveTcpEstablishment", ["start"], passive),
  event(5, "AutomaticStart_with_PassiveTcpEstablishment", AUTOMATIC, both(not(damped), passive)),
  event(6, "AutomaticStart_with_DampPeerOscillations", AUTOMATIC, both(damped, not(passive))),
  event(
    7,
    "AutomaticStart_with_DampPeerOscillations_and_PassiveTcpEstablishment",
    AUTOMATIC,
    both(damped, passive),
  ),
  event(8, "AutomaticStop", ["automatic-stop"]),
  event(9, "ConnectRetryTimer_Expires", ["connect-retry-expired"]),
  event(10, "HoldTimer_Expires", ["hold-expired"]),
  event(11, "KeepaliveTimer_Expires", ["keepalive-expired"]),
  event(12, "DelayOpenTimer_Expires", ["delay-open-expired"]),
  event(13, "IdleHoldTimer_Expires", ["idle-hold-expired"]),
  event(14, "TcpConnection_Valid", ["requested"], trackTcpState),
  event(15, "Tcp_CR_Invalid", ["request-invalid"], trackTcpState),
  event(16, "Tcp_CR_Acked", ["connected"]),
  event(17, "TcpConnectionConfirmed", ["accepted"]),
  event(18, "TcpConnectionFails", ["connect-failed", "closed", "transport-error"]),
  event(19, "BGPOpen", ["open"], not(delaying)),
  event(20, "BGPOpen_with_DelayOpenTimer_running", ["open"], delaying),
  event(21, "BGPHeaderErr", ["header-error"]),
  event(22, "BGPOpenMsgErr", ["open-error"]),
  event(23, "OpenCollisionDump", ["collision"]),
  event(24, "NotifMsgVerErr", ["notification"], versionError),
  event(25, "NotifMsg", ["notification"], not(versionError)),
  event(26, "KeepAliveMsg", ["keepalive"]),
  // RFC 2918 adds no event. RFC 6608 §4 expects a ROUTE-REFRESH only where it expects an UPDATE.
  event(27, "UpdateMsg", ["update", "route-refresh"]),
  event(28, "UpdateMsgErr", ["update-error"]),
  // RFC 9687.
  event(29, "SendHoldTimer_Expires", ["send-hold-expired"]),
];
