// What the services report. All of it is public.

import type { CollectorStatus } from "./bmp/status.js";
import type { RpkiSourceStatus, RpkiStatus } from "./rpki/status.js";

export type { CollectorStatus, RpkiSourceStatus, RpkiStatus };

/** What `Speaker.service` gives for each service. */
export interface ServiceStatuses {
  rpki: RpkiStatus;
  bmp: CollectorStatus[];
}
