// What the control socket can change, other than routes.

import { once } from "node:events";
import { setImmediate as nextTurn } from "node:timers/promises";
import { type Flow, formatFlow } from "@polybgp/core";
import type { PeerStatus } from "@polybgp/speaker";
import { flowKey, readFlowFlags } from "./announcements/flows.js";
import { optionalText, requiredText } from "./control/params.js";
import type { Params } from "./control/protocol.js";
import type { ControlRequest } from "./control/server.js";
import { Failure, UsageError } from "./failure.js";
import type { Daemon } from "./service.js";

/** A result that the user should hear more about. */
export interface WithWarnings {
  readonly warnings?: readonly string[];
}

/** What `peer` came to. */
export interface PeerOutcome extends WithWarnings {
  readonly peer: string;
  readonly action: string;
  /** After `refresh`: whether the peer could be asked for its routes. */
  readonly asked?: boolean;
}

/** What `announce flow` or `withdraw flow` came to. */
export interface FlowOutcome extends WithWarnings {
  readonly flow: string;
}

/** What `stop` is about to do. */
export interface StopOutcome {
  readonly graceful: boolean;
  /** With `graceful`: the established peers that have not agreed on graceful restart. */
  readonly withoutRestart?: readonly string[];
}

async function onceSaved<T>({ parts }: Daemon, outcome: T): Promise<T & WithWarnings> {
  const unsaved: string | undefined = await parts.state?.saved();
  return { ...outcome, warnings: unsaved === undefined ? undefined : [unsaved] };
}

/** Carries out `action` on `peer`. */
export async function controlPeer(daemon: Daemon, params: Params): Promise<PeerOutcome> {
  const { speaker, parts } = daemon;
  const status: PeerStatus = speaker.peer(requiredText(params, "peer"));
  const { name: peer, state } = status;
  const action: string = requiredText(params, "action");
  const message: string | undefined = optionalText(params, "message");
  switch (action) {
    case "refresh":
      if (state === "established") return { peer, action, asked: speaker.refreshPeer(peer) };
      throw new Failure(`${peer} is ${state}, so it has no routes to refresh`);
    case "reset":
      speaker.resetPeer(peer, message);
      return { peer, action };
    case "up":
    case "down":
      if (action === "up") speaker.enablePeer(peer);
      else speaker.disablePeer(peer, message);
      parts.state?.setPeer(status, { down: action === "down" });
      return onceSaved(daemon, { peer, action });
    case "drain":
    case "undrain":
      if (action === "drain") speaker.drainPeer(peer);
      else speaker.undrainPeer(peer);
      parts.state?.setPeer(status, { drained: action === "drain" });
      return onceSaved(daemon, { peer, action });
    default:
      throw new UsageError(`${JSON.stringify(action)} is not an action on a peer`);
  }
}

/** Originates the flow that the parameters describe. */
export async function announceFlow(daemon: Daemon, params: Params): Promise<FlowOutcome> {
  const flow: Flow = readFlowFlags(params);
  daemon.speaker.announceFlow(flow);
  daemon.parts.state?.setFlow(flowKey(flow), params);
  return onceSaved(daemon, { flow: formatFlow(flow) });
}

/** Withdraws our flow that matches the same traffic as the parameters. */
export async function withdrawFlow(daemon: Daemon, params: Params): Promise<FlowOutcome> {
  const flow: Flow = readFlowFlags(params);
  if (!daemon.speaker.withdrawFlow(flow)) {
    throw new Failure('no flow of our own has exactly that match; "polybgp show flows" lists them');
  }
  daemon.parts.state?.setFlow(flowKey(flow), undefined);
  return onceSaved(daemon, { flow: formatFlow(flow) });
}

/** Answers, and then stops. The client knows that all is done when its connection closes. */
export async function* stopDaemon(
  daemon: Daemon,
  { params, signal }: ControlRequest,
): AsyncGenerator<StopOutcome> {
  const graceful: boolean = params.graceful === true;
  const message: string | undefined = optionalText(params, "message");
  const withoutRestart: string[] = daemon.speaker
    .peers()
    .filter((peer: PeerStatus): boolean => peer.state === "established" && !peer.gracefulRestart)
    .map(({ name }: PeerStatus): string => name);
  yield graceful ? { graceful, withoutRestart } : { graceful };
  await nextTurn();
  await daemon.stop("a stop command", { graceful, message });
  if (!signal.aborted) await once(signal, "abort");
}
