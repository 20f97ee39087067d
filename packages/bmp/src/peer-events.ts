// Peer Down and Peer Up (RFC 7854 §4.9 and §4.10).

import { MessageError, type OctetWriter } from "@polybgp/core";
import { fromHex, type OctetReader, toHex, uint16At } from "@polybgp/core/toolkit";
import { readAddress, writeAddress } from "./header.js";
import { OF_PEER, readInformation, writeInformation } from "./information.js";
import type { PeerDown, PeerHeader, PeerUp } from "./messages.js";

type Body<M> = Omit<M, "version" | "type" | "peer">;

/** Why a peer went down. */
export const DownReason = {
  SENT_NOTIFICATION: 1,
  CLOSED_LOCALLY: 2,
  RECEIVED_NOTIFICATION: 3,
  CLOSED_REMOTELY: 4,
  NO_LONGER_MONITORED: 5,
  CLOSED_WITH_INFORMATION: 6,
} as const;

const REASONS: readonly string[] = [
  "reserved",
  "closed locally, with a NOTIFICATION",
  "closed locally, without a NOTIFICATION",
  "closed by the peer, with a NOTIFICATION",
  "closed by the peer, without a NOTIFICATION",
  "no longer monitored",
  "closed locally, with information",
];

/** RFC 4271 §4.1. */
export const BGP_LENGTH_OFFSET = 16;
const BGP_HEADER_LENGTH = 19;

/** A BGP message that is followed by more, and so is cut by its own Length. */
function readOpen(reader: OctetReader, name: string): string {
  const { message, offset } = reader;
  const length: number = uint16At(message, offset + BGP_LENGTH_OFFSET);
  if (reader.remaining < BGP_HEADER_LENGTH || length < BGP_HEADER_LENGTH) {
    throw new MessageError("bad-length", `${name} is shorter than a BGP header`, { offset });
  }
  return toHex(reader.octets(name, length));
}

export function readPeerUp(reader: OctetReader, peer: PeerHeader): Body<PeerUp> {
  return {
    localAddress: readAddress(reader, "Local Address", peer),
    localPort: reader.uint16("Local Port"),
    remotePort: reader.uint16("Remote Port"),
    sentOpen: readOpen(reader, "Sent OPEN Message"),
    receivedOpen: readOpen(reader, "Received OPEN Message"),
    information: readInformation(reader, OF_PEER),
  };
}

export function writePeerUp(out: OctetWriter, message: PeerUp): void {
  writeAddress(out, message.localAddress);
  out.checked16("localPort", message.localPort).checked16("remotePort", message.remotePort);
  out.octets(fromHex(message.sentOpen)).octets(fromHex(message.receivedOpen));
  writeInformation(out, message.information);
}

export function readPeerDown(reader: OctetReader): Body<PeerDown> {
  const reason: number = reader.uint8("Reason");
  reader.describe(`${reason} (${REASONS[reason] ?? "unknown"})`);
  if (reader.remaining === 0) return { reason };
  switch (reason) {
    case DownReason.SENT_NOTIFICATION:
    case DownReason.RECEIVED_NOTIFICATION:
      return { reason, notification: toHex(reader.octets("NOTIFICATION", reader.remaining)) };
    case DownReason.CLOSED_LOCALLY:
      return { reason, event: reader.uint16("FSM Event") };
    case DownReason.CLOSED_WITH_INFORMATION:
      return { reason, information: readInformation(reader, OF_PEER) };
    default:
      return { reason, data: toHex(reader.octets("Data", reader.remaining)) };
  }
}

export function writePeerDown(out: OctetWriter, message: PeerDown): void {
  const { reason, notification, event, information = [], data } = message;
  out.checked8("reason", reason).octets(fromHex(notification ?? data ?? ""));
  if (event !== undefined) out.checked16("event", event);
  writeInformation(out, information);
}
