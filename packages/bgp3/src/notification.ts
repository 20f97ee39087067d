// The error codes (§4.5). Bad BGP Identifier takes 2/3, and moves BGP-2's last two up by one.

import { errorsWith } from "@polybgp/bgp2/shared";
import type { ErrorCode } from "@polybgp/core";
import { errorRow } from "@polybgp/core/toolkit";

export const ERRORS: readonly ErrorCode[] = errorsWith(
  errorRow(2, 3, "Bad BGP Identifier", "bad-identifier"),
  errorRow(2, 4, "Unsupported Authentication Code", "unsupported-authentication"),
  errorRow(2, 5, "Authentication Failure", "authentication-failure"),
);
