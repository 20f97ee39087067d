import { ValueError } from "@polybgp/core";
import { concat, NO_OCTETS, uint32At } from "@polybgp/core/toolkit";
import { RecordChanges } from "../records/changes.js";
import { ErrorCode, RtrError } from "./errors.js";
import {
  checkHeader,
  decodePdu,
  encodePdu,
  HEADER_SIZE,
  type Intervals,
  type Pdu,
  PduType,
} from "./pdu.js";

/** What a cache's PDUs come to. */
export type News =
  | { readonly type: "notified" | "answering" | "reset" | "old-aspa" }
  | {
      readonly type: "answered";
      readonly changes: RecordChanges;
      readonly isWhole: boolean;
      readonly intervals: Intervals | undefined;
    }
  | Extract<Pdu, { type: "error-report" }>;

/** RFC 8210 §5.1: the cache is not the one that we have records from. */
export class SessionMismatch extends RtrError {}

/** The conversation on one connection: queries, and the order of the PDUs that answer them. */
export class Session {
  /** The one that we offer, and from the cache's first answer the one in use (RFC 8210 §7). */
  version: number;
  isAgreed = false;
  /** Of the records that we hold. Without it, the next query asks for all. */
  serial: number | undefined;
  /** The PDU in hand, for an Error Report. */
  culprit: Uint8Array = NO_OCTETS;
  private id: number | undefined;
  private asked: "changes" | "all" | undefined;
  private changes: RecordChanges | undefined;
  /** The start of a PDU whose end has not come. */
  private rest: Uint8Array = NO_OCTETS;

  constructor(version: number) {
    this.version = version;
  }

  get isAsking(): boolean {
    return this.asked !== undefined;
  }

  query(): Uint8Array {
    const { version, id: session, serial } = this;
    if (session === undefined || serial === undefined) {
      this.asked = "all";
      return encodePdu({ version, type: "reset-query" });
    }
    this.asked = "changes";
    return encodePdu({ version, type: "serial-query", session, serial });
  }

  /** Throws an `RtrError`, after which the connection is of no use. */
  *read(input: Uint8Array): Generator<News> {
    const octets: Uint8Array = this.rest.length > 0 ? concat(this.rest, input) : input;
    let at = 0;
    try {
      for (; at + HEADER_SIZE <= octets.length; at += uint32At(octets, at + 4)) {
        at = this.readPrefixes(octets, at);
        if (at + HEADER_SIZE > octets.length) break;
        // RFC 8210 §7: until the version is agreed, a Serial Notify of any version is ignored.
        const isEarly: boolean = !this.isAgreed && octets[at + 1] === PduType.SERIAL_NOTIFY;
        if (!isEarly || uint32At(octets, at + 4) !== 12) checkHeader(octets, at);
        const end: number = at + uint32At(octets, at + 4);
        if (end > octets.length) break;
        const news: News | undefined = isEarly
          ? undefined
          : this.take(decodePdu(octets.subarray(at, end)));
        if (news) yield news;
      }
    } catch (error: unknown) {
      this.culprit = octets.slice(
        at,
        at + Math.max(HEADER_SIZE, Math.min(uint32At(octets, at + 4), 32)),
      );
      throw error instanceof ValueError
        ? new RtrError(ErrorCode.INTERNAL_ERROR, error.message)
        : error;
    }
    this.rest = Uint8Array.from(octets.subarray(at));
  }

  /** Nearly all PDUs are good prefixes, which this takes with no object. It stops at any other. */
  private readPrefixes(octets: Uint8Array, start: number): number {
    const { changes, version } = this;
    let at: number = start;
    while (changes && at + HEADER_SIZE <= octets.length && octets[at] === version) {
      const isIpv4: boolean = octets[at + 1] === PduType.IPV4_PREFIX;
      const size: number = isIpv4 ? 20 : 32;
      if (!isIpv4 && octets[at + 1] !== PduType.IPV6_PREFIX) break;
      if (uint32At(octets, at + 4) !== size || at + size > octets.length) break;
      const [length, maxLength] = [octets[at + 9], octets[at + 10]];
      if (length > maxLength || maxLength > (isIpv4 ? 32 : 128)) break;
      const as: number = uint32At(octets, at + size - 4);
      const isWithdrawal: boolean = (octets[at + 8] & 1) === 0;
      changes.addRoaAt(
        isIpv4 ? "ipv4" : "ipv6",
        octets,
        at + 12,
        length,
        maxLength,
        as,
        isWithdrawal,
      );
      at += size;
    }
    return at;
  }

  private take(pdu: Pdu): News | undefined {
    if (pdu.type === "error-report") {
      [this.asked, this.changes] = [undefined, undefined];
      return pdu;
    }
    this.agree(pdu.version);
    const { changes, asked } = this;
    if (pdu.type === "serial-notify") {
      this.checkId(pdu.session);
      return pdu.serial === this.serial ? undefined : { type: "notified" };
    }
    if (pdu.type === "cache-response" && asked && !changes) {
      if (asked === "changes") this.checkId(pdu.session);
      this.id = pdu.session;
      this.changes = new RecordChanges();
      return { type: "answering" };
    }
    if (pdu.type === "cache-reset" && asked === "changes" && !changes) {
      [this.asked, this.serial, this.id] = [undefined, undefined, undefined];
      return { type: "reset" };
    }
    if (changes && pdu.type === "end-of-data") {
      this.checkId(pdu.session);
      [this.asked, this.changes, this.serial] = [undefined, undefined, pdu.serial];
      return { type: "answered", changes, isWhole: asked === "all", intervals: pdu.intervals };
    }
    if (changes && pdu.type === "aspa") return this.takeAspa(changes, pdu);
    // Router keys are for BGPsec, which we do not speak.
    if (changes && pdu.type === "router-key") return undefined;
    throw new RtrError(ErrorCode.CORRUPT_DATA, `a PDU of the type ${pdu.type} came out of turn`);
  }

  private takeAspa(changes: RecordChanges, pdu: Extract<Pdu, { type: "aspa" }>): News | undefined {
    // The PDU of draft 10 reads as a withdrawal with providers. That cache's ROAs are still good.
    if (!pdu.announce && pdu.providers.length > 0) return { type: "old-aspa" };
    if (pdu.announce && pdu.providers.length === 0) {
      const message = `the ASPA record of AS ${pdu.customer} has no provider`;
      throw new RtrError(ErrorCode.ASPA_PROVIDER_LIST_ERROR, message);
    }
    changes.addAspa(pdu);
    return undefined;
  }

  private agree(version: number): void {
    if (!this.isAgreed && version < this.version) this.version = version;
    this.isAgreed = true;
    if (version === this.version) return;
    const message = `a PDU of version ${version} came in a session of version ${this.version}`;
    throw new RtrError(ErrorCode.UNEXPECTED_PROTOCOL_VERSION, message);
  }

  private checkId(id: number): void {
    if (this.id === undefined || id === this.id) return;
    throw new SessionMismatch(
      ErrorCode.CORRUPT_DATA,
      `its session ID changed from ${this.id} to ${id}`,
    );
  }
}
