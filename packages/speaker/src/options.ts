// The types whose names end in `Input` take every form of every option. The others are narrower:
// each of their members has one plain form, which suits a program that also reads its options.

import type { Family, Protocol } from "@polybgp/core";
import type { Aggregate, LocalRoute, Policy, Resolver } from "@polybgp/rib";
import type {
  ConfigurationInput,
  ConfiguredRouteInput,
  GroupInput,
  PeerInput,
  PeerRangeInput,
} from "./config/inputs.js";
import type { Clock, Transport } from "./platform.js";

export type * from "./config/inputs.js";

/** A route to announce, in any form that the configuration takes. */
export type RouteInput = Omit<ConfiguredRouteInput, "check">;

/** How to treat a peer, whatever its address. `PeerInput` has the further forms of these options. */
export interface PeerSettings extends Omit<GroupInput, "port" | "localAddress" | "passive"> {
  readonly as: number;
  readonly versions?: readonly number[];
  readonly families?: readonly Family[];
  readonly import?: Policy;
  readonly export?: Policy;
  readonly maxPrefixes?: number;
  readonly defaultRoute?: boolean;
  readonly split?: readonly string[];
  readonly nextHopSelf?: boolean;
  readonly ttlSecurity?: boolean;
}

/** One configured peer, with each option in its plain form. */
export interface PeerOptions extends PeerSettings, Omit<PeerInput, keyof PeerSettings> {}

/** Addresses from which peers are accepted, with each option in its plain form. */
export interface PeerRange extends PeerSettings, Omit<PeerRangeInput, keyof PeerSettings> {}

/** What `Speaker.configure` can change, with each option in its plain form. */
export interface SpeakerConfiguration extends ConfigurationInput {
  readonly as: number;
  readonly listen?: readonly string[];
  readonly routes?: readonly (string | LocalRoute)[];
  readonly aggregates?: readonly Aggregate[];
  readonly peers?: readonly PeerOptions[];
  readonly peerRanges?: readonly PeerRange[];
}

/** What a speaker runs on. */
export interface Environment {
  /** Default: the process's monotonic clock and timers. */
  readonly clock?: Clock;
  /** Default: TCP. */
  readonly transport?: Transport;
  /** The source of jitter, from 0 to 1. Default: `Math.random`. */
  readonly random?: () => number;
}

/** All that a speaker is made with, in any form that the configuration file takes. */
export interface SpeakerInput extends ConfigurationInput, Environment {
  /** The versions that it speaks, in any order. */
  readonly protocols: readonly Protocol[];
  /** Default: every next hop is reachable at no cost. */
  readonly resolver?: Resolver;
}

/** All that a speaker is made with, with each option in its plain form. */
export interface SpeakerOptions
  extends SpeakerConfiguration,
    Omit<SpeakerInput, keyof ConfigurationInput> {}

/** The peer to probe, and who we are to it. */
export interface ProbeOptions
  extends Environment,
    Pick<PeerOptions, "port" | "localAddress" | "password" | "ttlSecurity" | "linkType"> {
  readonly protocols: readonly Protocol[];
  /** Our AS: the one that the peer expects. */
  readonly as: number;
  /** Default: our address on the connection, if that is IPv4. */
  readonly routerId?: string;
  /** The seconds to wait for each connection and each answer. Default: 5. */
  readonly timeout?: number;
}
