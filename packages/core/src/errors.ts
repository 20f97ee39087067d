/** Everything that can end a connection, by the part of the protocol that it concerns. */
export const FAULTS = {
  "bad-marker": "header",
  "bad-length": "header",
  "bad-type": "header",
  "unsupported-version": "open",
  "bad-peer-as": "open",
  "bad-identifier": "open",
  "bad-link-type": "open",
  "bad-hold-time": "open",
  "unsupported-authentication": "open",
  "authentication-failure": "open",
  "unsupported-parameter": "open",
  "unsupported-capability": "open",
  "malformed-open": "open",
  "role-mismatch": "open",
  "malformed-attribute-list": "update",
  "unrecognized-attribute": "update",
  "missing-attribute": "update",
  "bad-attribute-flags": "update",
  "bad-attribute-length": "update",
  "bad-origin": "update",
  "as-loop": "update",
  "bad-next-hop": "update",
  "bad-optional-attribute": "update",
  "bad-network": "update",
  "malformed-as-path": "update",
  "bad-as-count": "update",
  "bad-direction": "update",
  "misplaced-direction": "update",
  "bad-net-count": "update",
  "hold-timer-expired": "timer",
  "send-hold-timer-expired": "timer",
  "unexpected-event": "fsm",
  "unexpected-in-open-sent": "fsm",
  "unexpected-in-open-confirm": "fsm",
  "unexpected-in-established": "fsm",
  cease: "cease",
  "max-prefixes": "cease",
  shutdown: "cease",
  deconfigured: "cease",
  reset: "cease",
  rejected: "cease",
  reconfigured: "cease",
  collision: "cease",
  "out-of-resources": "cease",
  "bfd-down": "cease",
} as const;

/** A fault by a name that is the same in every version. Each version gives it its own numbers. */
export type Fault = keyof typeof FAULTS;

/** The faults that are a choice to close rather than an error. */
export type CeaseReason = { [F in Fault]: (typeof FAULTS)[F] extends "cease" ? F : never }[Fault];

/** One row of a version's NOTIFICATION codes. BGP-1's opcode stands as the code. */
export interface ErrorCode {
  readonly code: number;
  readonly subcode: number;
  /** As the version's text names it. */
  readonly name: string;
  /** The faults that we report with it. */
  readonly faults: readonly Fault[];
}

/** The row that reports a fault, or nothing if the version closes without a NOTIFICATION. */
export function errorCodeOf(errors: readonly ErrorCode[], fault: Fault): ErrorCode | undefined {
  return errors.find((row: ErrorCode): boolean => row.faults.includes(fault));
}

/** The name of a code and subcode, including those that the version does not define. */
export function errorName(errors: readonly ErrorCode[], code: number, subcode: number): string {
  const find = (wanted: number): string | undefined =>
    errors.find((row: ErrorCode): boolean => row.code === code && row.subcode === wanted)?.name;
  return find(subcode) ?? `${find(0) ?? `Unknown error ${code}`}, subcode ${subcode}`;
}

/** What a fault costs: the connection, the UPDATE's routes, or only the part at fault. */
export type Handling = "reset" | "withdraw" | "discard";

/** What is known of a fault beside its name. */
export interface FaultDetails {
  /** The Data field of the NOTIFICATION. */
  readonly data?: Uint8Array;
  /** Where the fault lies, from the start of the message. */
  readonly offset?: number;
  readonly handling?: Handling;
}

/** Octets that break the protocol: the remote side's mistake. */
export class MessageError extends Error {
  override readonly name: string = "MessageError";
  readonly fault: Fault;
  readonly data: Uint8Array;
  readonly offset: number;
  readonly handling: Handling;

  constructor(fault: Fault, message: string, details: FaultDetails = {}) {
    super(message);
    this.fault = fault;
    // A copy, since the octets that were read may be reused.
    this.data = new Uint8Array(details.data ?? []);
    this.offset = details.offset ?? 0;
    this.handling = details.handling ?? "reset";
  }
}

/** A value that cannot be parsed or put on the wire: the caller's mistake. */
export class ValueError extends Error {
  override readonly name: string = "ValueError";
}

/** One row of a table of error codes. */
export function errorRow(
  code: number,
  subcode: number,
  name: string,
  ...faults: Fault[]
): ErrorCode {
  return { code, subcode, name, faults };
}

/** Every fault of one part of the protocol. */
export function faultsOf(part: (typeof FAULTS)[Fault]): Fault[] {
  return (Object.keys(FAULTS) as Fault[]).filter((fault: Fault): boolean => FAULTS[fault] === part);
}

/** Runs an encoder over a message from JSON, where any part can be missing or of the wrong kind. */
export function encodeChecked(
  message: { readonly version: number },
  version: number,
  write: () => Uint8Array,
): Uint8Array {
  if (typeof message !== "object" || message === null || ArrayBuffer.isView(message)) {
    throw new ValueError(
      `a message must be an object such as { version: ${version}, type: "keepalive" }`,
    );
  }
  try {
    if (message.version === version) return write();
    throw new ValueError(`version is ${message.version}, not ${version}`);
  } catch (error: unknown) {
    if (!(error instanceof TypeError)) throw error;
    throw new ValueError(`a part of the message is missing or of the wrong kind: ${error.message}`);
  }
}

/** A list that a caller supplied, perhaps from JSON. Throws a `ValueError`. */
export function listed<T>(what: string, items: readonly T[]): readonly T[] {
  if (!Array.isArray(items)) throw new ValueError(`${what} must be a list`);
  return items;
}
