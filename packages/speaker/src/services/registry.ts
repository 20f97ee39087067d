// Each service's code is imported only when the configuration asks for it.

import type { ServiceEntry } from "./service.js";

/** What `Speaker.service` gives for each service. */
export type ServiceStatuses = Record<never, never>;

/** The name of a service. */
export type ServiceName = keyof ServiceStatuses;

/** Every service, in the order of starting. */
export const SERVICES: { readonly [N in ServiceName]: ServiceEntry<ServiceStatuses[N]> } = {};
