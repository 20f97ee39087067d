import { bgp1 } from "@polybgp/bgp1";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import type { MessageError, Protocol, WireFormat } from "@polybgp/core";
import { HEADER_LENGTH, notSynchronized } from "@polybgp/core/toolkit";
import { familyName, familyNamed } from "../readable/families.js";
import { PROTOCOLS, protocolNamed } from "../versions.js";
import { hasShortHeader } from "./frames.js";
import { inferFormat, yieldsTo } from "./inference.js";
import { type Offer, offerOf, otherPathIds, settle } from "./offers.js";
import { checkOpen } from "./open-check.js";
import { hasRole, present, type Reading, read } from "./reading.js";
import type { DecodedMessage, DecodeOptions, Inference } from "./types.js";

/** One end of a connection. */
export type Side = 0 | 1;

const OPEN: number = 1;
const UPDATE: number = 2;

/** Reads the messages of one connection in their order, remembering what its OPENs settled. */
export class Conversation {
  /** The version of the last message. */
  version: number;
  private readonly options: DecodeOptions;
  private readonly chosen: Protocol | undefined;
  private readonly otherAddPath: readonly string[] | undefined;
  private readonly offers: (Offer | undefined)[] = [];
  private readonly lastFormats: WireFormat[] = [{}, {}];
  /** Of the message that is being read, if it was given. */
  private fourOctetAs: boolean | undefined;
  private guessed: Protocol = bgp4;

  constructor(options: DecodeOptions) {
    this.options = options;
    this.chosen = options.version === undefined ? undefined : protocolNamed(options.version);
    this.otherAddPath = options.otherAddPath?.map(familyNamed).map(familyName);
    this.version = (this.chosen ?? this.guessed).version;
  }

  /**
   * Reads one message. Pasted octets have no `side`: their last two OPENs are taken as a pair.
   * `fourOctetAs` is what BMP says of the message, and outranks the OPENs.
   */
  read(octets: Uint8Array, side?: Side, fourOctetAs?: boolean): DecodedMessage {
    this.fourOctetAs = this.options.fourOctetAs ?? fourOctetAs;
    const inferred: Inference[] = [];
    let reading: Reading = this.choose(octets, side, inferred);
    const { message } = reading;
    let error: MessageError | undefined;
    if (message?.type === "open") {
      const offer: Offer = offerOf(reading, octets);
      if (side === undefined) this.offers.splice(0, 2, offer, this.offers[0]);
      else this.offers[side] = offer;
      error = checkOpen(reading, offer, octets);
    } else if (message && "marker" in message && this.offers[side ?? 0]?.authenticated !== true) {
      error = notSynchronized();
    }
    if (error) reading = { ...reading, error };
    this.version = reading.protocol.version;
    const otherAddPath: readonly string[] | undefined =
      this.otherAddPath ??
      otherPathIds(this.offers[side ?? 0], this.offers[1 - (side ?? 0)], side !== undefined);
    const item: DecodedMessage = present({ ...reading, otherAddPath }, octets);
    return { ...item, inferred: [...new Set([...inferred, ...item.inferred])] };
  }

  private choose(octets: Uint8Array, side: Side | undefined, inferred: Inference[]): Reading {
    if (this.chosen ? this.chosen === bgp1 : hasShortHeader(octets)) return read(bgp1, octets, {});
    const type: number = octets[HEADER_LENGTH - 1];
    if (type === OPEN) return read(this.chosen ?? protocolOfOpen(octets), octets, {});
    const offer: Offer | undefined = this.offers[side ?? 0] ?? this.offers[1 - (side ?? 0)];
    const known: Protocol | undefined =
      this.chosen ?? (offer?.protocol === bgp1 ? undefined : offer?.protocol);
    if (!known) inferred.push("version");
    const protocol: Protocol = known ?? (type === UPDATE ? bgp4 : this.guessed);
    if (protocol.version !== bgp4.version) return read(protocol, octets, {});

    const settled: WireFormat = this.settled(protocol, octets, side);
    if (type !== UPDATE) {
      return read(protocol, octets, settled.extendedMessages ? { extendedMessages: true } : {});
    }
    const reading: Reading = inferFormat(protocol, octets, settled, this.lastFormats[side ?? 0]);
    if (!known) {
      // BGP-2's UPDATE is the same as BGP-3's.
      const older: Reading | undefined = reading.error && read(bgp3, octets, {});
      this.guessed = older && yieldsTo(reading, older) ? bgp3 : bgp4;
      if (older && this.guessed === bgp3) return older;
    }
    if (!reading.error) this.lastFormats[side ?? 0] = reading.format;
    if (settled.fourOctetAs === undefined && hasRole(reading, "as-path")) inferred.push("as-width");
    const hasPrefixes: boolean =
      hasRole(reading, "prefix") ||
      hasRole(reading, "withdrawal") ||
      reading.error?.fault === "bad-network";
    if (!settled.addPath && hasPrefixes) inferred.push("add-path");
    return reading;
  }

  /** What the options, the edition and the OPENs say of the format, in that order. */
  private settled(protocol: Protocol, octets: Uint8Array, side: Side | undefined): WireFormat {
    const [sender, receiver] = side === 1 ? [this.offers[1], this.offers[0]] : this.offers;
    const agreed: WireFormat =
      protocol.edition === bgp4.edition
        ? settle(sender, receiver)
        : { fourOctetAs: false, extendedMessages: false, addPath: [] };
    // ADD-PATH is agreed for each direction, and pasted octets do not say which one they took.
    const eitherWay: boolean =
      side === undefined && String(agreed.addPath) !== String(settle(receiver, sender).addPath);
    return {
      fourOctetAs: this.fourOctetAs ?? agreed.fourOctetAs,
      addPath: this.options.addPath ?? (eitherWay && sender ? undefined : agreed.addPath),
      extendedMessages: octets.length > protocol.maxLength && agreed.extendedMessages !== false,
    };
  }
}

/** The version that an OPEN offers. One that we lack is left to the newest to refuse. */
function protocolOfOpen(octets: Uint8Array): Protocol {
  const isOffered = (protocol: Protocol): boolean =>
    protocol !== bgp1 && protocol.version === octets[HEADER_LENGTH];
  return PROTOCOLS.find(isOffered) ?? bgp4;
}
