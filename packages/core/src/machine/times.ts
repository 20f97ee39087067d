import type { Agreement, ConnectionOptions } from "./connection.js";

/** The suggested hold time, in seconds (RFC 4271 §10). */
export const HOLD_TIME: number = 90;
/** The suggested ConnectRetry time. */
export const CONNECT_RETRY: number = 120;
/** The suggested hold time while the peer's OPEN is awaited. */
export const LARGE_HOLD_TIME: number = 240;

/** The time between KEEPALIVEs that keeps a hold time from running out. */
export function keepaliveTime(options: ConnectionOptions, holdTime: number): number {
  return Math.min(options.keepaliveTime ?? holdTime, holdTime / 3);
}

/**
 * The times before BGP-4, which are not negotiated. The peer is timed by its own value, as the
 * texts say, but some peers time us by the smaller of the two, so KEEPALIVEs follow that.
 */
export function unnegotiatedTimes(
  options: ConnectionOptions,
  remoteHoldTime: number,
): Pick<Agreement, "remoteHoldTime" | "holdTime" | "keepaliveTime"> {
  const local: number = options.holdTime ?? HOLD_TIME;
  // GateD reads a hold time of 0 as 20 s.
  const smaller: number = Math.min(local || 20, remoteHoldTime || local || 20);
  return {
    remoteHoldTime,
    holdTime: remoteHoldTime,
    keepaliveTime: keepaliveTime(options, smaller),
  };
}

/** The time between KEEPALIVEs under new options. It stays 0 where both sides do without them. */
export function retunedKeepaliveTime(options: ConnectionOptions, agreement: Agreement): number {
  if (agreement.holdTime === 0 && agreement.keepaliveTime === 0) return 0;
  return unnegotiatedTimes(options, agreement.remoteHoldTime).keepaliveTime;
}
