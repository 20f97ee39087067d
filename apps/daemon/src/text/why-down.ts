import type { PeerStatus } from "@polybgp/speaker";

/** Why a peer is not established, with the likely cure where one is known. */
export function whyDown(peer: Omit<PeerStatus, "version">): string {
  const { name, enabled, heldDown, lastError, lastAttempt, history } = peer;
  if (!enabled) return `disabled; "polybgp peer ${name} up" starts it`;
  if (heldDown) return heldDown;
  if (!lastError) return history.at(-1)?.message ?? "no connection yet";
  const advice: string | undefined = lastError.advice ?? lastAttempt?.advice;
  const since: string = lastAttempt ? ` (last attempt: ${lastAttempt.reason})` : "";
  return `${lastError.reason}${since}${advice ? `; ${advice}` : ""}`;
}
