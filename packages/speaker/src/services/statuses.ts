// What the services report. All of it is public.

import type { BfdStatus } from "./bfd/status.js";
import type { CollectorStatus } from "./bmp/status.js";
import type { CheckStatus } from "./checks/status.js";
import type { RpkiSourceStatus, RpkiStatus } from "./rpki/status.js";

export type { CheckStatus } from "./checks/status.js";
export type { BfdStatus, CollectorStatus, RpkiSourceStatus, RpkiStatus };

/** What `Speaker.service` gives for each service. */
export interface ServiceStatuses {
  rpki: RpkiStatus;
  bmp: CollectorStatus[];
  bfd: BfdStatus[];
  checks: CheckStatus[];
}
