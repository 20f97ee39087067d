// The error codes (§4.5).

import type { ErrorCode } from "@polybgp/core";
import { errorRow, faultsOf } from "@polybgp/core/toolkit";

/** The whole table, around the OPEN subcodes from 3 up, which BGP-3 renumbers. */
export function errorsWith(...openErrors: ErrorCode[]): readonly ErrorCode[] {
  return [
    errorRow(1, 0, "Message Header Error"),
    errorRow(1, 1, "Connection Not Synchronized", "bad-marker"),
    errorRow(1, 2, "Bad Message Length", "bad-length"),
    errorRow(1, 3, "Bad Message Type", "bad-type"),
    errorRow(2, 0, "OPEN Message Error", "malformed-open"),
    errorRow(2, 1, "Unsupported Version Number", "unsupported-version"),
    errorRow(2, 2, "Bad Peer AS", "bad-peer-as"),
    ...openErrors,
    errorRow(3, 0, "UPDATE Message Error"),
    errorRow(3, 1, "Malformed Attribute List", "malformed-attribute-list"),
    errorRow(3, 2, "Unrecognized Well-known Attribute", "unrecognized-attribute"),
    errorRow(3, 3, "Missing Well-known Attribute", "missing-attribute"),
    errorRow(3, 4, "Attribute Flags Error", "bad-attribute-flags"),
    errorRow(3, 5, "Attribute Length Error", "bad-attribute-length"),
    errorRow(3, 6, "Invalid ORIGIN Attribute", "bad-origin"),
    errorRow(3, 7, "AS Routing Loop", "as-loop"),
    errorRow(3, 8, "Invalid NEXT_HOP Attribute", "bad-next-hop"),
    errorRow(3, 9, "Optional Attribute Error", "bad-optional-attribute"),
    errorRow(3, 10, "Invalid Network Field", "bad-network"),
    errorRow(4, 0, "Hold Timer Expired", "hold-timer-expired"),
    errorRow(5, 0, "Finite State Machine Error", ...faultsOf("fsm")),
    errorRow(6, 0, "Cease", ...faultsOf("cease")),
  ];
}

export const ERRORS: readonly ErrorCode[] = errorsWith(
  errorRow(2, 3, "Unsupported Authentication Code", "unsupported-authentication"),
  errorRow(2, 4, "Authentication Failure", "authentication-failure"),
);
