import type { PeerStatus } from "@polybgp/speaker";

/** Why a peer is not established, with the likely cure where one is known. */
export function whyDown(peer: Omit<PeerStatus, "version">): string {
  const { name, state, hasPassword, enabled, heldDown, lastError, lastAttempt, history } = peer;
  if (!enabled) return `disabled; "polybgp peer ${name} up" starts it`;
  if (heldDown) return heldDown;
  if (!lastError && state === "connect" && history.length === 0) {
    // The first attempt takes two minutes to time out.
    const hint = "; if that lasts, check that the peer has the same password";
    return `it has not answered our connection yet${hasPassword ? hint : ""}`;
  }
  if (!lastError) return history.at(-1)?.message ?? "no connection yet";
  const advice: string | undefined = lastError.advice ?? lastAttempt?.advice;
  const since: string = lastAttempt ? ` (last attempt: ${lastAttempt.reason})` : "";
  return `${lastError.reason}${since}${advice ? `; ${advice}` : ""}`;
}
