// The checks of a route's attributes that depend on who sent it.

import type { Family, FlowFamily, MessageError } from "@polybgp/core";
import {
  AS_CONFED_SEQUENCE,
  AttributeCode,
  type AttributeCursor,
  narrowAs,
} from "@polybgp/core/toolkit";
import { costOf, malformed, missing } from "../attributes/errors.js";
import { asAt } from "../attributes/four-octet.js";
import type { Checking } from "../attributes/rules.js";
import type { AttributeIndex } from "./attribute-index.js";

const { AS_PATH, LOCAL_PREF } = AttributeCode;

/** What a reader knows of the peering. Without one, it makes only the checks that need none. */
export interface Peering {
  readonly families: readonly Family[];
  readonly flowFamilies?: readonly FlowFamily[];
  readonly addPath?: readonly Family[];
  readonly extendedNextHop?: boolean;
  /** The peer is in another AS, or in another member AS. */
  readonly external?: boolean;
  /** Set to insist on the peer's AS first in an external path, and on LOCAL_PREF in an internal. */
  readonly strictAs?: number;
}

/** RFC 5065 §5. */
function memberPathError(path: AttributeCursor, checking: Checking): MessageError | undefined {
  if (path.length > 0 && path.octets[path.valueStart] === AS_CONFED_SEQUENCE) return undefined;
  const flaw: string = "from another member AS does not begin with AS_CONFED_SEQUENCE";
  return malformed(path, "malformed-as-path", flaw, costOf("withdraw", checking));
}

function firstAsError(
  path: AttributeCursor,
  as: number,
  { width }: Checking,
): MessageError | undefined {
  const expected: number = width === 4 ? as : narrowAs(as);
  if (path.length > 0 && asAt(path.octets, path.valueStart + 2, width) === expected)
    return undefined;
  const flaw: string = `does not begin with the peer's AS, ${expected}`;
  return malformed(path, "malformed-as-path", flaw, "reset");
}

/** What is wrong with well-formed attributes from this peer, if anything. They start at `offset`. */
export function peeringError(
  index: AttributeIndex,
  { external, strictAs }: Peering,
  checking: Checking,
  offset: number,
): MessageError | undefined {
  const error: MessageError | undefined =
    external && checking.confederation ? memberPathError(index.at(AS_PATH), checking) : undefined;
  if (error || strictAs === undefined) return error;
  if (external) return firstAsError(index.at(AS_PATH), strictAs, checking);
  return index.saw(LOCAL_PREF) ? undefined : missing(LOCAL_PREF, offset, checking);
}
