import { endianness } from "node:os";

/** Why `kernel` cannot be set here, if it cannot. */
export function whyNoForwarding(): string | undefined {
  if (process.platform !== "linux") return `needs Linux, and this is ${process.platform}`;
  return endianness() === "LE" ? undefined : "needs a little-endian machine";
}
