import { type ConnectionAction, type Fault, type FieldRole, MessageError } from "@polybgp/core";
import { connect } from "../compare/handshake.js";
import { fieldsWithRole } from "../fields.js";
import type { Offer } from "./offers.js";
import type { Reading } from "./reading.js";

/** The faults that no configuration would excuse, and the field that each lies in. */
const INEXCUSABLE: Partial<Record<Fault, FieldRole>> = {
  "bad-hold-time": "hold-time",
  "bad-identifier": "identifier",
  "unsupported-parameter": "parameters",
};

/** Offers a well-formed OPEN to its version's state machine, and gives the refusal. */
export function checkOpen(
  { protocol, fields }: Reading,
  { as }: Offer,
  octets: Uint8Array,
): MessageError | undefined {
  if (as === 0) return undefined;
  const localAs: number = as === 64496 ? 64497 : 64496;
  const actions: ConnectionAction[] = connect(protocol, {
    localAs,
    remoteAs: as,
    routerId: "192.0.2.254",
  }).connection.handle({ type: "data", octets });
  for (const action of actions) {
    if (action.type !== "close") continue;
    const { fault, reason, notification } = action.closure;
    const role: FieldRole | undefined = fault && INEXCUSABLE[fault];
    if (!fault || !role) continue;
    const offset: number | undefined = fieldsWithRole(fields, role).at(0)?.offset;
    const cause: string = reason.replace(`${notification?.name}: `, "");
    return new MessageError(fault, cause, { offset, data: notification?.data });
  }
  return undefined;
}
