import { Failure } from "@polybgp/daemon/failure";
import type { MrtPeer } from "@polybgp/mrt";
import type { TrialSource } from "@polybgp/rib";
import type { PeerPlan, Plan, RangePlan } from "@polybgp/speaker/toolkit";

/** A peer or a range of the configuration. */
export interface TestedPeer {
  readonly profile: RangePlan["profile"];
  /** What conditions see of the routes that come from it. */
  readonly source: TrialSource;
}

const MAX_NAMED_PEERS = 20;

function testedPeer(name: string, address: string, profile: RangePlan["profile"]): TestedPeer {
  const { settings, peering, internal, confederate } = profile;
  const source: TrialSource = {
    name,
    address: address.replace(/[%/].*/, ""),
    groups: settings.group === undefined ? [] : [settings.group],
    version: Math.max(...peering.protocols.map(({ version }: { version: number }) => version)),
    as: peering.remoteAs,
    external: !internal && !confederate,
    role: peering.role,
  };
  return { profile, source };
}

function peersAt({ peers }: Plan, address: string): PeerPlan[] {
  return [...peers.values()].filter((peer: PeerPlan): boolean => peer.address === address);
}

/** The peer with a name or an address, or the range with a prefix. Throws a `Failure`. */
export function findPeer(plan: Plan, name: string, file: string): TestedPeer {
  const named: PeerPlan | undefined = plan.peers.get(name);
  const found: PeerPlan[] = named ? [named] : peersAt(plan, name.toLowerCase());
  if (found.length === 1) return testedPeer(found[0].name, found[0].address, found[0]);
  const range: RangePlan | undefined = plan.peerRanges.get(name);
  if (range) return testedPeer(name, name, range.profile);
  if (found.length > 1) {
    const choices: string = found.map((peer: PeerPlan): string => peer.name).join(", ");
    throw new Failure(`${name} is the address of several peers; name one of ${choices}`);
  }
  const names: string[] = [...plan.peers.keys(), ...plan.peerRanges.keys()];
  const more: string = names.length > MAX_NAMED_PEERS ? " and more" : "";
  const list: string = names.slice(0, MAX_NAMED_PEERS).join(", ") + more;
  throw new Failure(`${file} has no peer ${name}${list && `; it has ${list}`}`);
}

/** The sender of a recorded route: the configured peer at its address, if there is one. */
export function sourceFor(plan: Plan, { address, as }: MrtPeer): TrialSource {
  const [peer] = peersAt(plan, address);
  if (peer) return testedPeer(peer.name, address, peer).source;
  // `mrt save` lists our own routes under the unspecified address.
  const name: string = address === "0.0.0.0" || address === "::" ? "local" : address;
  const version: number | undefined = name === "local" ? undefined : 4;
  return { name, address, groups: [], version, as, external: as !== plan.as, role: undefined };
}
