import type { PeeringOptions, Tuning } from "./types.js";

/** The options with every key of `Tuning` replaced, also by nothing. */
export function retuned(options: PeeringOptions, tuning: Tuning): PeeringOptions {
  const replaced: { [K in keyof Required<Tuning>]: Tuning[K] } = {
    connectRetry: tuning.connectRetry,
    idleHold: tuning.idleHold,
    automaticStart: tuning.automaticStart,
    automaticStop: tuning.automaticStop,
    dampPeerOscillations: tuning.dampPeerOscillations,
    keepaliveTime: tuning.keepaliveTime,
    delayOpen: tuning.delayOpen,
    sendNotificationWithoutOpen: tuning.sendNotificationWithoutOpen,
    collisionDetectEstablished: tuning.collisionDetectEstablished,
    trackTcpState: tuning.trackTcpState,
  };
  return { ...options, ...replaced };
}
