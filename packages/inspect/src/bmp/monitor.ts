// BMP's messages, with the BGP messages within them read as their peering's OPENs have it.

import {
  type BmpMessage,
  dissect,
  type Information,
  PeerFlag,
  type PeerHeader,
  viewOf,
} from "@polybgp/bmp";
import type { Field, MessageError } from "@polybgp/core";
import { HEADER_LENGTH, hasPlainMarker, toHex } from "@polybgp/core/toolkit";
import { Conversation, type Side } from "../decode/conversation.js";
import type { DecodedMessage, DecodeOptions, Problem } from "../decode/types.js";
import type { VersionInfo } from "../versions.js";
import { counted } from "../words.js";

const BMP: VersionInfo = { version: 3, edition: "rfc7854", name: "BMP" };
/** The peerings whose OPENs are remembered. */
const MAX_PEERINGS = 65_536;
const LOC_RIB_PEER = 3;
/** The monitored peer's side of a peering, and the router's. */
const [PEER, ROUTER]: Side[] = [0, 1];

/** RFC 7854 §4.9 and RFC 9069 §5.3, from 1. */
const DOWN_REASONS: readonly string[] = [
  "closed by the router",
  "closed by the router",
  "closed by the peer",
  "closed by the peer",
  "no longer monitored",
  "closed by the router",
];

function moved(field: Field, by: number): Field {
  const children: Field[] | undefined = field.children?.map((it: Field): Field => moved(it, by));
  return { ...field, offset: field.offset + by, ...(children && { children }) };
}

function textsOf(information: readonly Information[]): string[] {
  return information.flatMap((it: Information): string[] => {
    if ("text" in it) return [JSON.stringify(it.text)];
    return "code" in it ? [`reason ${it.code}`] : [];
  });
}

function summarize(message: BmpMessage, contained: readonly DecodedMessage[]): string {
  if (message.type === "unknown") return `type ${message.code}`;
  if (!("peer" in message)) return textsOf(message.information).join(", ");
  const { peer } = message;
  const who: string = peer.type === LOC_RIB_PEER ? "Loc-RIB" : `${peer.address} AS ${peer.as}`;
  const gists: string[] = contained.map(
    ({ summary, type }: DecodedMessage): string => summary || type.toUpperCase(),
  );
  switch (message.type) {
    case "route-monitoring":
      return `${who}${peer.type === LOC_RIB_PEER ? "" : `, ${viewOf(peer)}`}: ${gists.join()}`;
    case "statistics":
      return `${who}: ${counted(message.statistics.length, "counter")}`;
    case "peer-down":
      return `${who}: ${[DOWN_REASONS[message.reason - 1] ?? `reason ${message.reason}`, ...gists].join(", ")}`;
    case "peer-up":
      return who;
    default:
      return `${who}: ${gists.join("; ") || textsOf(message.information).join(", ")}`;
  }
}

function problemOf({ offset, message: cause, fault, handling }: MessageError): Problem {
  return { offset, cause, fault, handling };
}

/** Reads the messages of one router's BMP session in their order. */
export class Monitor {
  readonly version: number = BMP.version;
  private readonly options: DecodeOptions;
  private readonly peerings: Map<string, Conversation> = new Map();

  constructor(options: DecodeOptions) {
    this.options = { ...options, version: 4 };
  }

  read(octets: Uint8Array): DecodedMessage {
    const { fields: own, message, error } = dissect(octets);
    const contained: DecodedMessage[] = [];
    let problem: Problem | undefined = error && problemOf(error);
    const open = (field: Field): Field => {
      const { offset, length, children, name } = field;
      if (children) return { ...field, children: children.map(open) };
      const isBgp: boolean = length >= HEADER_LENGTH && hasPlainMarker(octets, offset);
      if (!message || !("peer" in message) || !(isBgp || name === "BGP UPDATE")) return field;
      const inner: DecodedMessage = this.readWithin(
        octets.subarray(offset, offset + length),
        message,
        contained.length,
      );
      contained.push(inner);
      problem ??= inner.problem && { ...inner.problem, offset: offset + inner.problem.offset };
      return {
        ...field,
        value: inner.summary,
        children: inner.fields.map((it: Field): Field => moved(it, offset)),
      };
    };
    const fields: Field[] = own.map(open);
    if (message?.type === "peer-down") this.peerings.delete(keyOf(message.peer));
    const { format = {}, inferred = [], otherAddPath } = contained.at(0) ?? {};
    return {
      kind: "message",
      protocol: "bmp",
      ...BMP,
      type: message?.type ?? "unknown",
      hex: toHex(octets),
      fields,
      summary: message ? summarize(message, contained) : "",
      ...(message && { message }),
      ...(contained.length > 0 && { contained }),
      ...(problem && { problem }),
      format,
      inferred,
      ...(otherAddPath && { otherAddPath }),
    };
  }

  private readWithin(
    octets: Uint8Array,
    { type, peer }: BmpMessage & { peer: PeerHeader },
    index: number,
  ): DecodedMessage {
    const key: string = keyOf(peer);
    if (type === "peer-up") {
      if (index === 0 && this.peerings.size < MAX_PEERINGS)
        this.peerings.set(key, new Conversation(this.options));
      return (this.peerings.get(key) ?? new Conversation(this.options)).read(
        octets,
        index === 0 ? ROUTER : PEER,
      );
    }
    // §4.2: the flag, and not the OPENs, gives the size of AS numbers in what is monitored.
    const fourOctetAs: boolean | undefined =
      type === "route-monitoring" ? !(peer.flags & PeerFlag.TWO_OCTET_AS) : undefined;
    const side: Side = peer.flags & PeerFlag.OUT ? ROUTER : PEER;
    const agreed: DecodedMessage | undefined = this.peerings
      .get(key)
      ?.read(octets, side, fourOctetAs);
    if (agreed && !agreed.problem) return agreed;
    // Routers differ on whether they pass path identifiers on, whatever their OPENs agreed.
    const inferred: DecodedMessage = new Conversation(this.options).read(octets, side, fourOctetAs);
    return inferred.problem ? (agreed ?? inferred) : inferred;
  }
}

function keyOf({ type, distinguisher, address }: PeerHeader): string {
  return `${type} ${distinguisher} ${address}`;
}
