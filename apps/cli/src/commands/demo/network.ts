import { setTimeout as sleep } from "node:timers/promises";
import { bgp1 } from "@polybgp/bgp1";
import { bgp2 } from "@polybgp/bgp2";
import { bgp3 } from "@polybgp/bgp3";
import { bgp4 } from "@polybgp/bgp4";
import type { Protocol } from "@polybgp/core";
import { Failure } from "@polybgp/daemon/failure";
import type { Delivery, LocalRoute } from "@polybgp/rib";
import {
  type PeerOptions,
  type PeerStatus,
  Speaker,
  type SpeakerConfiguration,
} from "@polybgp/speaker";

// Any other loopback address needs root on a Mac.
const LOOPBACK: string = "127.0.0.1";
const BRIDGE_AS: number = 65000;
const SETTLE_TIMEOUT_MS: number = 30_000;
const OPEN: Partial<PeerOptions> = { import: "accept", export: "accept" };
const DUAL_STACK: Partial<PeerOptions> = { families: ["ipv4", "ipv6"], nextHopIpv6: "::1" };

/** One peer of the demo. */
interface Role {
  readonly name: string;
  /** Its speaker is handed these, and knows no other. */
  readonly protocols: readonly Protocol[];
  readonly routes: readonly LocalRoute[];
  /** What both ends of its link are set to. */
  readonly link?: Partial<PeerOptions>;
  /** What the bridge alone is set to. */
  readonly bridge?: Partial<PeerOptions>;
}

const ROLES: readonly Role[] = [
  { name: "one", protocols: [bgp1], routes: [{ prefix: "10.0.0.0/8" }] },
  { name: "two", protocols: [bgp2], routes: [{ prefix: "172.16.0.0/16" }] },
  {
    name: "three",
    // With a choice of versions it waits for our OPEN, so the demo has a refusal to show.
    protocols: [bgp3, bgp2],
    routes: [{ prefix: "192.168.3.0/24" }],
    bridge: { split: ["192.168.0.0/16"] },
  },
  {
    name: "four",
    protocols: [bgp4],
    link: DUAL_STACK,
    routes: [
      { prefix: "192.168.4.0/24", asPath: [64500, 64500], communities: ["65004:1"] },
      { prefix: "192.168.5.0/24", asPath: [4200000000] },
      { prefix: "192.168.8.0/22" },
      { prefix: "172.20.1.0/24" },
      { prefix: "2001:db8::/32" },
    ],
  },
];

/** Every prefix that the peers announce. */
export const PREFIXES: readonly string[] = ROLES.flatMap((role: Role): string[] =>
  role.routes.map((route: LocalRoute): string => route.prefix),
);

/** The route whose translations are shown. */
export const SHOWN_PREFIX: string = "192.168.4.0/24";

/** A peer with its speaker. */
export interface DemoPeer extends Role {
  readonly as: number;
  readonly speaker: Speaker;
}

/** The four peers. Once started, each waits on a free port for the bridge to connect. */
export function createPeers(): DemoPeer[] {
  return ROLES.map((role: Role, index: number): DemoPeer => {
    const as: number = BRIDGE_AS + index + 1;
    const speaker: Speaker = new Speaker({
      as,
      routerId: `10.255.0.${index + 1}`,
      protocols: role.protocols,
      listen: [`${LOOPBACK}:0`],
      routes: role.routes,
      peers: [{ ...OPEN, ...role.link, address: LOOPBACK, as: BRIDGE_AS, passive: true }],
    });
    return { ...role, as, speaker };
  });
}

/** A bridge that is not told which version any of the started peers speaks. */
export function bridgeConfiguration(peers: readonly DemoPeer[]): SpeakerConfiguration {
  return {
    as: BRIDGE_AS,
    routerId: "10.255.0.100",
    listen: [],
    peers: peers.map(
      ({ name, as, speaker, link, bridge }: DemoPeer): PeerOptions => ({
        ...OPEN,
        ...link,
        ...bridge,
        ...speaker.addresses[0],
        name,
        as,
        connectRetry: 2,
      }),
    ),
  };
}

function isSettled(bridge: Speaker, { name, routes, speaker }: DemoPeer): boolean {
  const [near, far]: PeerStatus[] = [bridge.peer(name), speaker.peers()[0]];
  const told: boolean = routes.every(
    ({ prefix }: LocalRoute): boolean =>
      bridge
        .explain(prefix)
        ?.deliveries.every((delivery: Delivery): boolean => !delivery.pending) ?? false,
  );
  return told && near.state === "established" && far.received === near.advertised;
}

/** Waits until every route has got as far as it will. */
export async function settle(bridge: Speaker, peers: readonly DemoPeer[]): Promise<void> {
  const deadline: number = performance.now() + SETTLE_TIMEOUT_MS;
  for (;;) {
    await Promise.all([
      bridge.settled(),
      ...peers.map((peer: DemoPeer): Promise<void> => peer.speaker.settled()),
    ]);
    const late: DemoPeer | undefined = peers.find(
      (peer: DemoPeer): boolean => !isSettled(bridge, peer),
    );
    if (!late) return;
    if (performance.now() > deadline) {
      const { state, lastError } = bridge.peer(late.name);
      throw new Failure(
        `the demo did not settle: ${late.name} is ${state}; ${lastError?.reason ?? "no error"}`,
      );
    }
    await sleep(20);
  }
}
