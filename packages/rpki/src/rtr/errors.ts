/** The error codes of RFC 8210 §12, and the one that draft-ietf-sidrops-8210bis adds for ASPA. */
export const ErrorCode = {
  CORRUPT_DATA: 0,
  INTERNAL_ERROR: 1,
  NO_DATA_AVAILABLE: 2,
  INVALID_REQUEST: 3,
  UNSUPPORTED_PROTOCOL_VERSION: 4,
  UNSUPPORTED_PDU_TYPE: 5,
  WITHDRAWAL_OF_UNKNOWN_RECORD: 6,
  DUPLICATE_ANNOUNCEMENT_RECEIVED: 7,
  UNEXPECTED_PROTOCOL_VERSION: 8,
  ASPA_PROVIDER_LIST_ERROR: 9,
} as const;

/** Such as `error 2 (no data available)`. */
export function describeCode(code: number): string {
  const name: string | undefined = Object.keys(ErrorCode)[code];
  return name ? `error ${code} (${name.toLowerCase().replaceAll("_", " ")})` : `error ${code}`;
}

/** A PDU that breaks the protocol. */
export class RtrError extends Error {
  override readonly name = "RtrError";
  /** The code of the Error Report that answers it (RFC 8210 §12). */
  readonly code: number;

  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }
}
