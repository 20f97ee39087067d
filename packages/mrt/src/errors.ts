/** What is wrong with an input. Only after `malformed` can the next record be read. */
export type MrtFault = "not-mrt" | "truncated" | "corrupt" | "too-large" | "malformed";

/** Input that cannot be read as MRT. */
export class MrtError extends Error {
  override readonly name: string = "MrtError";
  readonly fault: MrtFault;

  constructor(fault: MrtFault, message: string) {
    super(message);
    this.fault = fault;
  }
}

export function malformed(cause: string): MrtError {
  return new MrtError("malformed", cause);
}
