// The capabilities of graceful restart (RFC 4724 §3, RFC 8538 §2, RFC 9494 §3.1).

import {
  type GracefulRestart,
  type GracefulRestartOptions,
  type LongLivedFamily,
  OctetWriter,
  type RestartFamily,
  type RestartState,
} from "@polybgp/core";
import { checkRange, chunks, uint16At, uint32At } from "@polybgp/core/toolkit";
import { writeFamily } from "../attributes/multiprotocol.js";
import { CapabilityCode, opaqueCapability, opaqueValues } from "../messages/capabilities.js";
import { type AnyFamily, anyFamilyWith } from "../messages/families.js";
import type { Capability } from "../messages/types.js";

const { GRACEFUL_RESTART, LONG_LIVED_RESTART } = CapabilityCode;
const RESTARTING: number = 0x8000;
const NOTIFICATION: number = 0x4000;
const FORWARDING: number = 0x80;
const RESTART_TIME: number = 120;
const MAX_RESTART_TIME: number = 0xfff;
const MAX_STALE_TIME: number = 0xffffff;
/** The octets for each family in the two capabilities. */
const ENTRY_SIZE: number = 4;
const LONG_LIVED_ENTRY_SIZE: number = 7;

/** Our capabilities. Throws a `ValueError` for a time that they cannot hold. */
export function offerRestart(
  options: GracefulRestartOptions,
  families: readonly AnyFamily[],
): Capability[] {
  const { restartTime = RESTART_TIME, longLivedTime, helperOnly } = options;
  checkRange("restartTime", restartTime, MAX_RESTART_TIME);
  const state: RestartState | undefined = options.state?.();
  const kept: readonly AnyFamily[] = helperOnly ? [] : families;
  const out: OctetWriter = new OctetWriter();
  const writeEntry = (family: AnyFamily): OctetWriter =>
    writeFamily(out, family).uint8(state?.forwarding.includes(family) ? FORWARDING : 0);

  out.uint16((state?.restarting ? RESTARTING : 0) | NOTIFICATION | restartTime);
  for (const family of kept) writeEntry(family);
  const restart: Capability = opaqueCapability(GRACEFUL_RESTART, out.take());
  if (longLivedTime === undefined) return [restart];

  checkRange("longLivedTime", longLivedTime, MAX_STALE_TIME);
  for (const family of longLivedTime > 0 ? kept : []) {
    writeEntry(family)
      .uint8(longLivedTime >> 16)
      .uint16(longLivedTime);
  }
  return [restart, opaqueCapability(LONG_LIVED_RESTART, out.take())];
}

/** The family of an entry, if it is an agreed one. */
function readEntry(entry: Uint8Array, agreed: readonly AnyFamily[]): RestartFamily[] {
  const family: AnyFamily | undefined = anyFamilyWith(uint16At(entry, 0), entry[2]);
  if (!family || !agreed.includes(family)) return [];
  return [{ family, forwarding: (entry[3] & FORWARDING) !== 0 }];
}

function readLongLived(value: Uint8Array, agreed: readonly AnyFamily[]): LongLivedFamily[] {
  return chunks(value, LONG_LIVED_ENTRY_SIZE).flatMap((entry: Uint8Array): LongLivedFamily[] =>
    readEntry(entry, agreed).map(
      (one: RestartFamily): LongLivedFamily => ({
        ...one,
        staleTime: uint32At(entry, 3) & MAX_STALE_TIME,
      }),
    ),
  );
}

/** What the peer offers. Of several capabilities the last counts, and a malformed one is ignored. */
export function agreeRestart(
  { longLivedTime }: GracefulRestartOptions,
  theirs: readonly Capability[],
  agreed: readonly AnyFamily[],
): GracefulRestart | undefined {
  const value: Uint8Array | undefined = opaqueValues(theirs, GRACEFUL_RESTART).at(-1);
  if (!value || value.length % ENTRY_SIZE !== 2) return undefined;
  const flags: number = uint16At(value, 0);
  const restart: GracefulRestart = {
    restartTime: flags & MAX_RESTART_TIME,
    restarting: (flags & RESTARTING) !== 0,
    notification: (flags & NOTIFICATION) !== 0,
    families: chunks(value.subarray(2), ENTRY_SIZE).flatMap((entry: Uint8Array): RestartFamily[] =>
      readEntry(entry, agreed),
    ),
  };
  const longLived: Uint8Array | undefined = opaqueValues(theirs, LONG_LIVED_RESTART).at(-1);
  if (longLivedTime === undefined || !longLived) return restart;
  if (longLived.length % LONG_LIVED_ENTRY_SIZE !== 0) return restart;
  return { ...restart, longLived: readLongLived(longLived, agreed) };
}
