import { ValueError } from "@polybgp/core";

/** The keys that lead to an option, such as `["peers", 0, "holdTime"]`. */
export type OptionPath = readonly (string | number)[];

/** One fault in the options. */
export interface OptionProblem {
  readonly path: OptionPath;
  /** In words, without the path. */
  readonly reason: string;
}

/** A path as a program writes it: `peers[0].holdTime`. */
export function formatPath(path: OptionPath): string {
  return path
    .map((key: string | number): string => (typeof key === "number" ? `[${key}]` : `.${key}`))
    .join("")
    .slice(1);
}

/** Options that cannot be used. It lists every fault that was found. */
export class OptionError extends ValueError {
  override readonly name: string = "OptionError";
  readonly problems: readonly OptionProblem[];
  /** That of the first problem, such as `peers[0].holdTime`. */
  readonly path: string;

  constructor(problems: readonly OptionProblem[]) {
    super(
      problems
        .map(({ path, reason }: OptionProblem): string => `${formatPath(path)}: ${reason}`)
        .join("\n"),
    );
    this.problems = problems;
    this.path = formatPath(problems[0].path);
  }
}

/** An address cannot be listened on, or a probed peer cannot be reached. */
export class NetworkError extends Error {
  override readonly name: string = "NetworkError";
  /** The system's, such as `EADDRINUSE`. */
  readonly code: string | undefined;

  constructor(message: string, code?: string) {
    super(message);
    this.code = code;
  }
}

/** The words of whatever was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
