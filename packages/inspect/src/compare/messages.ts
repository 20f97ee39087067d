import { type ConnectionOptions, type Fault, type Protocol, ValueError } from "@polybgp/core";
import { parseIpv4, parsePrefix } from "@polybgp/core/toolkit";
import { protocolsNamed } from "../versions.js";
import { checkFault } from "./errors.js";
import { connect, keepaliveOf } from "./handshake.js";
import {
  EXAMPLE_AS,
  linkFor,
  type PeerOptions,
  peerAs,
  type Rendition,
  withMessage,
  withoutMessage,
} from "./rendition.js";
import { withdrawalOf } from "./routes.js";

/** The messages that can be compared, beside a route's UPDATE. */
export const MESSAGE_KINDS = ["open", "keepalive", "notification", "withdrawal"] as const;

/** One of `MESSAGE_KINDS`. */
export type MessageKind = (typeof MESSAGE_KINDS)[number];

/** What the messages hold. */
export interface MessageOptions extends PeerOptions {
  /** Ours. Default: 64496. */
  readonly as?: number;
  /** Default: 192.0.2.1. */
  readonly routerId?: string;
  /** Default: 90. */
  readonly holdTime?: number;
  /** What the NOTIFICATION reports. Default: `shutdown`. */
  readonly fault?: Fault;
  /** What is withdrawn. Default: 198.51.100.0/24. */
  readonly prefix?: string;
}

function render(protocol: Protocol, kind: MessageKind, options: MessageOptions): Rendition {
  const { as = EXAMPLE_AS, routerId = "192.0.2.1", fault = "shutdown" } = options;
  const { holdTime, linkType, capabilities, prefix = "198.51.100.0/24" } = options;
  const ours: ConnectionOptions = {
    localAs: as,
    remoteAs: peerAs(as, options),
    routerId,
    holdTime,
    linkType,
    capabilities,
  };
  if (kind === "withdrawal") return withdrawalOf(protocol, linkFor(protocol, as, options), prefix);
  if (kind === "open") return withMessage(protocol, connect(protocol, ours).sent[0]);
  const octets: Uint8Array | undefined =
    kind === "keepalive" ? keepaliveOf(protocol, ours).at(0) : protocol.notification(fault);
  if (octets) return withMessage(protocol, octets);
  return withoutMessage(protocol, `It sends no ${kind.toUpperCase()} for this.`);
}

/** One kind of message in each version. Throws a `ValueError`. */
export function compareMessage(kind: MessageKind, options: MessageOptions = {}): Rendition[] {
  if (!MESSAGE_KINDS.includes(kind)) {
    throw new ValueError(`${kind} is not one of ${MESSAGE_KINDS.join(", ")}`);
  }
  if (options.fault !== undefined) checkFault(options.fault);
  if (options.prefix !== undefined) parsePrefix(options.prefix);
  if (options.routerId !== undefined) parseIpv4(options.routerId);
  return protocolsNamed(options.versions).map((protocol: Protocol): Rendition => {
    try {
      return render(protocol, kind, options);
    } catch (error: unknown) {
      if (error instanceof ValueError)
        return withoutMessage(protocol, `It cannot encode this: ${error.message}.`);
      throw error;
    }
  });
}
