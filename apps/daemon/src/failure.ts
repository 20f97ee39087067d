/** Work that could not be done. The command exits with 1. */
export class Failure extends Error {
  override readonly name: string = "Failure";
}

/** A wrong call. The command exits with 2, as it does for core's `ValueError`. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}

/** A wrong configuration. Each line of the message starts with its place in the file. */
export class ConfigError extends Error {
  override readonly name: string = "ConfigError";
}

// By name, since an error may have crossed the control socket.
const WRONG_INPUT: readonly string[] = ["UsageError", "ConfigError", "ValueError", "OptionError"];
const BUGS: readonly string[] = ["TypeError", "ReferenceError", "RangeError"];

/** The message of anything that can be thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The code of a failed system call, such as `ENOENT`. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Why a system call failed, without the code, call and path that Node puts around it. */
export function causeOf(error: unknown): string {
  return /\bE[A-Z]+: ([a-z/ -]*[a-z])(,|$| \S+$)/.exec(messageOf(error))?.[1] ?? messageOf(error);
}

/** 2 for a wrong call or configuration, and 1 for any other failure. */
export function exitStatusOf(error: unknown): 1 | 2 {
  return error instanceof Error && WRONG_INPUT.includes(error.name) ? 2 : 1;
}

/** What to tell the user. Only a bug of ours shows a stack. */
export function describeFailure(error: unknown): string {
  if (error instanceof Error && error.name === "ConfigError") return error.message;
  if (error instanceof Error && BUGS.includes(error.name)) return `polybgp: ${error.stack}`;
  return `polybgp: ${messageOf(error)}`;
}
