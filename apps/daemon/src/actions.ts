// What the control socket can change.

import type { LocalRoute } from "@polybgp/rib";
import type { Speaker } from "@polybgp/speaker";
import { optionalText, requiredText } from "./control/params.js";
import type { Params } from "./control/protocol.js";
import type { ControlRequest } from "./control/server.js";
import { Failure, UsageError } from "./failure.js";
import { localRoute, readRouteFlags } from "./local-route.js";

/** What `withdraw` came to. */
export interface Withdrawal {
  readonly withdrawn: number;
  /** How many prefixes were no routes of ours, and the first of them. */
  readonly unknown: number;
  readonly firstUnknown?: string;
}

/** What `peer` came to. */
export interface PeerOutcome {
  readonly peer: string;
  readonly action: string;
  /** After `refresh`: whether the peer could be asked for its routes. */
  readonly asked?: boolean;
}

async function* prefixesOf(speaker: Speaker, body: AsyncIterable<unknown>): AsyncGenerator<string> {
  for await (const batch of body) {
    if (!Array.isArray(batch) || batch.some((one: unknown): boolean => typeof one !== "string")) {
      throw new UsageError("each item of the request must be a list of prefixes");
    }
    yield* batch;
    await speaker.settled();
  }
}

/** Originates the prefixes of the body, with the attributes that the command's flags give. */
export async function announce(
  speaker: Speaker,
  { params, body }: ControlRequest,
): Promise<{ announced: number }> {
  const route: LocalRoute = localRoute("", readRouteFlags(params));
  let announced = 0;
  for await (const prefix of prefixesOf(speaker, body)) {
    speaker.announce({ ...route, prefix });
    announced++;
  }
  return { announced };
}

/** Withdraws the prefixes of the body. */
export async function withdraw(speaker: Speaker, { body }: ControlRequest): Promise<Withdrawal> {
  let [withdrawn, unknown]: number[] = [0, 0];
  let firstUnknown: string | undefined;
  for await (const prefix of prefixesOf(speaker, body)) {
    if (speaker.withdraw(prefix)) withdrawn++;
    else if (unknown++ === 0) firstUnknown = prefix;
  }
  return { withdrawn, unknown, firstUnknown };
}

/** Carries out `action` on `peer`. */
export function controlPeer(speaker: Speaker, params: Params): PeerOutcome {
  const { name: peer, state } = speaker.peer(requiredText(params, "peer"));
  const action: string = requiredText(params, "action");
  const message: string | undefined = optionalText(params, "message");
  if (action === "refresh") {
    if (state !== "established")
      throw new Failure(`${peer} is ${state}, so it has no routes to refresh`);
    return { peer, action, asked: speaker.refreshPeer(peer) };
  }
  if (action === "up") speaker.enablePeer(peer);
  else if (action === "down") speaker.disablePeer(peer, message);
  else if (action === "reset") speaker.resetPeer(peer, message);
  else throw new UsageError(`${JSON.stringify(action)} is not up, down, reset or refresh`);
  return { peer, action };
}
