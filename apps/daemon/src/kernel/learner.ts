import { covers, formatPrefix, type Prefix, parsePrefix } from "@polybgp/core/toolkit";
import type { KernelRoute } from "@polybgp/linux";

/** The kinds of the host's routes that can be announced. */
export type Learnt = "connected" | "static";

/** As in /etc/iproute2/rt_protos. `ip route add` gives BOOT unless it is told otherwise. */
const Protocol = { KERNEL: 2, BOOT: 3, STATIC: 4, RA: 9 } as const;

/** Loopback, link-local and multicast addresses, which mean nothing to another router. */
const UNROUTABLE: readonly Prefix[] = [
  "127.0.0.0/8",
  "169.254.0.0/16",
  "224.0.0.0/4",
  "::1/128",
  "fe80::/10",
  "ff00::/8",
].map(parsePrefix);

function kindOf({ protocol, kind, targets }: KernelRoute): Learnt | undefined {
  if (protocol === Protocol.BOOT || protocol === Protocol.STATIC) {
    return kind === "throw" ? undefined : "static";
  }
  const isOnLink: boolean = kind === "unicast" && !targets[0].gateway;
  return isOnLink && (protocol === Protocol.KERNEL || protocol === Protocol.RA)
    ? "connected"
    : undefined;
}

/** What takes the learnt routes. */
interface Origin {
  learn(prefix: string): void;
  unlearn(prefix: string): void;
}

/** Keeps a speaker's routes in step with those of the host that `learn` names. */
export class Learner {
  private prefixes: ReadonlySet<string> = new Set();

  get count(): number {
    return this.prefixes.size;
  }

  /** Takes all the usable routes of a reading. It pauses after each. */
  *follow(
    routes: readonly KernelRoute[],
    kinds: readonly Learnt[],
    origin: Origin,
  ): Generator<undefined, void> {
    const wanted: Set<string> = new Set();
    for (const route of kinds.length > 0 ? routes : []) {
      const kind: Learnt | undefined = kindOf(route);
      const isUnroutable = (range: Prefix): boolean => covers(range, route.prefix);
      if (kind && kinds.includes(kind) && !UNROUTABLE.some(isUnroutable)) {
        wanted.add(formatPrefix(route.prefix));
      }
      yield;
    }
    for (const prefix of wanted) if (!this.prefixes.has(prefix)) yield void origin.learn(prefix);
    for (const prefix of this.prefixes) if (!wanted.has(prefix)) yield void origin.unlearn(prefix);
    this.prefixes = wanted;
  }
}
