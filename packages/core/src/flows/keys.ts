import { ValueError } from "../errors.js";

/** Throws a `ValueError` unless a part of a flow is an object with only these keys. */
export function checkKeys(what: string, part: object, keys: readonly string[]): void {
  if (typeof part !== "object" || part === null || Array.isArray(part)) {
    throw new ValueError(`${what} must be a mapping with some of ${keys.join(", ")}`);
  }
  const unknown: string | undefined = Object.keys(part).find(
    (key: string): boolean => !keys.includes(key),
  );
  if (unknown) throw new ValueError(`${what} has no key ${unknown}; use ${keys.join(", ")}`);
}

/** Runs the encoder of one key, and names that key in its errors. */
export function underKey(key: string, write: () => unknown): void {
  try {
    write();
  } catch (error: unknown) {
    throw error instanceof ValueError ? new ValueError(`${key}: ${error.message}`) : error;
  }
}
