import { covers, formatPrefix, type Prefix } from "@polybgp/core/toolkit";
import { formatPath, type OptionPath, type OptionProblem } from "../errors.js";
import { tcp } from "../net/tcp.js";
import type { Guard, Protection, Transport } from "../platform.js";
import type { Review } from "./review.js";
import type { PlaceOf } from "./versions.js";

/** The addresses of one peer or range, and how their packets are guarded. */
export interface Guarded {
  readonly within: Prefix;
  /** The interface of a link-local peer. */
  readonly zone?: string;
  readonly protection: Protection;
  readonly path: OptionPath;
  readonly placeOf: PlaceOf;
}

/** The faults of asking a transport for a protection that it lacks. */
export function unprotected(
  transport: Transport,
  protection: Protection,
  path: OptionPath,
): OptionProblem[] {
  return (["password", "ttlSecurity"] as const).flatMap(
    (key: keyof Protection): OptionProblem[] => {
      const cause: string | undefined = protection[key] ? transport.whyUnprotected() : undefined;
      return cause
        ? [{ path: [...path, key], reason: `it cannot be honoured here: ${cause}` }]
        : [];
    },
  );
}

/** A listener has one key for an address on a link: that of the longest prefix which has any. */
function clashes({ within, zone, protection }: Guarded, signed: Guarded): boolean {
  return (
    signed.protection.password !== protection.password &&
    (!zone || !signed.zone || zone === signed.zone) &&
    covers(signed.within, within) &&
    (!protection.password || signed.within.length === within.length)
  );
}

/** What the listeners must do for the peers and ranges. */
export function planGuards(review: Review, entries: readonly Guarded[], listens: boolean): Guard[] {
  const signed: Guarded[] = entries.filter(
    ({ protection }: Guarded): boolean => !!protection.password,
  );
  return entries.flatMap((entry: Guarded): Guard[] => {
    const { within, zone, protection, placeOf } = entry;
    const rival: Guarded | undefined = signed.find((other: Guarded): boolean =>
      clashes(entry, other),
    );
    if (rival && listens) {
      const reason = `it must be that of ${formatPath(rival.path)}, as a listener cannot tell the two apart`;
      review.refuse(placeOf("password"), reason);
    }
    for (const { path, reason } of unprotected(review.options.transport ?? tcp, protection, [])) {
      review.refuse(placeOf(`${path[0]}`), reason);
    }
    if (!protection.password && !protection.ttlSecurity) return [];
    return [{ ...protection, prefix: formatPrefix(within), ...(zone && { zone }) }];
  });
}
