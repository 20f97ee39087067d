import { type Descriptor, whyUnavailable } from "@polybgp/linux";
import { hostPrefix, isLoopback } from "../addresses.js";
import type { Protection } from "../platform.js";

/** Whether it asks for anything. */
export function isProtected({ password, ttlSecurity }: Protection): boolean {
  return password !== undefined || ttlSecurity === true;
}

/**
 * Whether a socket at or to an address gets Linux's options. A protection that cannot be had is an
 * error. Only the precedence may go unset in silence, and loopback has no use for that.
 */
export function usesDescriptor(address: string, protections: readonly Protection[]): boolean {
  return protections.some(isProtected) || (!isLoopback(address) && whyUnavailable() === undefined);
}

/** Guards a connection with the peer at an address. Throws a `KernelError`. */
export function protect(descriptor: Descriptor, address: string, protection: Protection): void {
  const { password, ttlSecurity, hops = 1 } = protection;
  if (password) descriptor.setPassword(hostPrefix(address), password);
  if (!ttlSecurity) return;
  descriptor.sendFullTtl();
  descriptor.limitHops(hops);
}
