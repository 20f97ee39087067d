// Each service's code is imported only when the configuration asks for it.

import type { PeerPlan, Plan, RangePlan } from "../config/plan.js";
import type { Service, ServiceEntry, ServiceHost } from "./service.js";
import type { ServiceStatuses } from "./statuses.js";

/** The name of a service. */
export type ServiceName = keyof ServiceStatuses;

/** Every service, in the order of starting. */
export const SERVICES: { readonly [N in ServiceName]: ServiceEntry<ServiceStatuses[N]> } = {
  rpki: {
    isWanted: ({ rpki }: Plan): boolean => rpki !== undefined,
    load: async (host: ServiceHost): Promise<Service<ServiceStatuses["rpki"]>> =>
      new (await import("./rpki/service.js")).RpkiService(host),
  },
  bmp: {
    isWanted: ({ bmp }: Plan): boolean => bmp.length > 0,
    load: async (host: ServiceHost): Promise<Service<ServiceStatuses["bmp"]>> =>
      new (await import("./bmp/service.js")).BmpService(host),
  },
  bfd: {
    isWanted: ({ peers, peerRanges }: Plan): boolean =>
      [...peers.values()].some(({ settings }: PeerPlan): boolean => settings.bfd !== undefined) ||
      [...peerRanges.values()].some(
        ({ profile }: RangePlan): boolean => profile.settings.bfd !== undefined,
      ),
    load: async (host: ServiceHost): Promise<Service<ServiceStatuses["bfd"]>> =>
      new (await import("./bfd/service.js")).BfdService(host),
  },
  checks: {
    isWanted: ({ checkedRoutes }: Plan): boolean => checkedRoutes.size > 0,
    load: async (host: ServiceHost): Promise<Service<ServiceStatuses["checks"]>> =>
      new (await import("./checks/service.js")).ChecksService(host),
  },
};
