import { basename } from "node:path";
import { formatSocketAddress } from "../../addresses.js";
import type { CheckSettings } from "../../config/keys/routes.js";
import type { Plan } from "../../config/plan.js";
import type { Service, ServiceHost } from "../service.js";
import { Checker } from "./checker.js";
import { commandProbe, httpProbe, type Probe, tcpProbe } from "./probes.js";
import type { CheckStatus } from "./status.js";

/** The seconds for which a start waits for the first results, so that End-of-RIB follows them. */
const FIRST_WAIT = 1;

/** One checked route. It outlives a change of its check, so that a reload does not withdraw it. */
interface Health {
  check: CheckSettings;
  healthy: boolean;
  since: number;
  /** How many tries in a row have disagreed with `healthy`. */
  streak: number;
  failures: number;
  error?: string;
}

function probeOf({ tcp, http, command = [] }: CheckSettings): Probe {
  if (tcp) return tcpProbe(tcp.host, tcp.port);
  return http === undefined ? commandProbe(command) : httpProbe(http);
}

/** Arguments and queries are left out, since they may hold secrets. */
function targetOf({
  tcp,
  http,
  command = [],
}: CheckSettings): Pick<CheckStatus, "kind" | "target"> {
  if (tcp)
    return { kind: "tcp", target: formatSocketAddress({ address: tcp.host, port: tcp.port }) };
  if (http === undefined) return { kind: "command", target: basename(command[0]) };
  const { origin, pathname } = new URL(http);
  return { kind: "http", target: origin + pathname };
}

/** Announces each route that has a `check` while that passes. Equal checks are run once. */
export class ChecksService implements Service<CheckStatus[]> {
  private readonly host: ServiceHost;
  private routes: Map<string, Health> = new Map();
  private prefixesByCheck: Map<string, string[]> = new Map();
  private readonly checkers: Map<string, Checker> = new Map();

  constructor(host: ServiceHost) {
    this.host = host;
  }

  async start(plan: Plan): Promise<void> {
    this.configure(plan);
    await new Promise((resolve: (value?: unknown) => void): void => {
      const cancel: () => void = this.host.context.clock.after(FIRST_WAIT, resolve);
      Promise.all([...this.checkers.values()].map(({ decided }: Checker): Promise<void> => decided))
        .then(cancel)
        .then(resolve);
    });
  }

  configure({ checkedRoutes }: Pick<Plan, "checkedRoutes">): void {
    const { clock } = this.host.context;
    const before: Map<string, Health> = this.routes;
    [this.routes, this.prefixesByCheck] = [new Map(), new Map()];
    for (const [prefix, { check }] of checkedRoutes) {
      const fresh: Health = { check, healthy: false, since: clock.now(), streak: 0, failures: 0 };
      this.routes.set(prefix, { ...fresh, ...before.get(prefix), check });
      const key: string = JSON.stringify(check);
      const sharing: string[] = this.prefixesByCheck.get(key) ?? [];
      sharing.push(prefix);
      this.prefixesByCheck.set(key, sharing);
      if (this.checkers.has(key)) continue;
      const onResult = (error: string | undefined): void => {
        for (const one of this.prefixesByCheck.get(key) ?? []) this.record(one, error);
      };
      this.checkers.set(key, new Checker(probeOf(check), check, clock, onResult));
    }
    for (const [key, checker] of this.checkers) {
      if (this.prefixesByCheck.has(key)) continue;
      checker.stop();
      this.checkers.delete(key);
    }
  }

  stop(): void {
    for (const prefix of this.routes.keys()) this.host.setHealthy(prefix, false);
    this.configure({ checkedRoutes: new Map() });
  }

  status(): CheckStatus[] {
    const now: number = this.host.context.clock.now();
    return [...this.routes].map(
      ([prefix, { check, healthy, since, failures, error }]: [string, Health]): CheckStatus => ({
        prefix,
        ...targetOf(check),
        healthy,
        age: now - since,
        failures,
        error,
      }),
    );
  }

  private record(prefix: string, error: string | undefined): void {
    const route: Health = this.routes.get(prefix) as Health;
    const passed: boolean = error === undefined;
    route.error = error;
    if (!passed && route.failures++ === 0 && !route.healthy) {
      this.log("check-failed", `${prefix} is not announced, since its check fails: ${error}`);
    }
    route.streak = passed === route.healthy ? 0 : route.streak + 1;
    if (route.streak < (route.healthy ? route.check.fall : route.check.rise)) return;
    Object.assign(route, { healthy: passed, streak: 0, since: this.host.context.clock.now() });
    this.host.setHealthy(prefix, passed);
    if (passed) this.log("check-passed", `${prefix} is announced, since its check passes`);
    else this.log("check-failed", `${prefix} is withdrawn, since its check fails: ${error}`);
  }

  private log(event: "check-passed" | "check-failed", message: string): void {
    const level: "info" | "warn" = event === "check-passed" ? "info" : "warn";
    this.host.context.log.limited(event, { level, event, message });
  }
}
