import type { AdvertisementRules, ErrorCode, OctetWriter, StateTable } from "@polybgp/core";
import type { OctetReader } from "@polybgp/core/toolkit";
import type { OpenBody } from "./messages.js";

/** The fields of an OPEN after its Version. */
export interface OpenFormat<O extends OpenBody> {
  readonly minLength: number;
  read(reader: OctetReader): O;
  write(out: OctetWriter, open: O): void;
  /** Completes our own. Throws a `ValueError`. */
  ours(common: OpenBody, routerId: string): O;
  /** The peer's BGP Identifier, if the version has one. Throws a `MessageError`. */
  identify(open: O): string | undefined;
}

/** All in which RFC 1163 and RFC 1267 differ. */
export interface Text<V extends number, O extends OpenBody> {
  readonly version: V;
  readonly edition: string;
  readonly open: OpenFormat<O>;
  readonly errors: readonly ErrorCode[];
  readonly stateTable: StateTable;
  readonly rules: AdvertisementRules;
  /** Whether a next hop off the link is an error between external peers. */
  readonly nextHopOnLink: boolean;
}
