// Values on the command line, which are written as in the configuration.

import { ValueError } from "@polybgp/core";

export {
  type Endpoint,
  formatEndpoint,
  MAX_UINT32,
  readAddress,
  readAs,
  readEndpoint,
  readInteger,
  readKeyword,
  readPrefix,
  readSeconds,
  readVersion,
} from "@polybgp/speaker/toolkit";

/** Reads a flag's value, if it was given, and names the flag in any error. */
export function readFlag<T>(
  flag: string,
  text: string | undefined,
  read: (text: string) => T,
): T | undefined {
  try {
    return text === undefined ? undefined : read(text.trim());
  } catch (error: unknown) {
    throw error instanceof ValueError ? new ValueError(`${flag}: ${error.message}`) : error;
  }
}
