// UPDATE as routes, in canonical form (§5).

import {
  encodeAttributes,
  type Hop,
  MessageError,
  OctetWriter,
  type PathAttributes,
  type RouteChange,
} from "@polybgp/core";
import {
  isHostAddress,
  OctetReader,
  parseIpv4,
  readNetwork,
  repeatedAs,
} from "@polybgp/core/toolkit";
import { HEADER_LENGTH } from "./header.js";
import type { UpdateBody } from "./messages.js";
import {
  ENTRY_SIZE,
  type FieldChecks,
  HOP_SIZE,
  PATH_START,
  quoting,
  readUpdate,
  UNREACHABLE,
} from "./update.js";

/** The checks that depend on the peering. */
export interface Checking {
  readonly strict?: boolean;
  /** Set where a gateway off the link is an error. */
  readonly isOnLink?: (gateway: string) => boolean;
}

/** Whether a hop says that the route came from outside BGP. */
function isExterior({ direction }: Hop): boolean {
  return direction === "egp" || direction === "incomplete";
}

function checkGateway(gateway: string, checking: Checking): void {
  if (!isHostAddress(parseIpv4(gateway)) || checking.isOnLink?.(gateway) === false) {
    const cause: string = `the gateway ${gateway} is no host on the link`;
    throw new MessageError("bad-next-hop", cause, { offset: HEADER_LENGTH });
  }
}

function checkPath(path: readonly Hop[], checking: Checking): void {
  const zero: number = path.findIndex((hop: Hop): boolean => hop.as === 0 && !isExterior(hop));
  if (zero >= 0) {
    const offset: number = PATH_START + zero * HOP_SIZE;
    throw new MessageError("malformed-as-path", "the path holds AS 0", { offset });
  }
  const exterior: number = path.findIndex(isExterior);
  if (exterior >= 0 && exterior < path.length - 1) {
    const cause: string = `the direction ${path[exterior].direction} stands before the end of the path`;
    const offset: number = PATH_START + exterior * HOP_SIZE;
    throw new MessageError("misplaced-direction", cause, { offset });
  }
  const numbers: number[] = path.map(({ as }: Hop): number => as);
  const repeated: number | undefined = repeatedAs(numbers, checking.strict ?? false);
  if (repeated !== undefined) {
    const cause: string = `the path holds AS ${repeated} more than once`;
    throw new MessageError("as-loop", cause, { offset: PATH_START });
  }
}

/** The last hop gives the ORIGIN. The metric is shown, and is no MED. */
export function attributesOf({ gateway, path }: UpdateBody, metric: number): PathAttributes {
  const { direction } = path[path.length - 1];
  return {
    origin: direction === "egp" || direction === "incomplete" ? direction : "igp",
    asPath: path.map(({ as }: Hop): number => as).filter((as: number): boolean => as !== 0),
    nextHop: gateway,
    directions: path,
    metric,
  };
}

function changesOf(message: Uint8Array, update: UpdateBody): RouteChange[] {
  const { networks } = update;
  const first: number = message.length - networks.length * ENTRY_SIZE;
  const changes: RouteChange[] = [];
  const run: OctetWriter = new OctetWriter();
  for (const [index, { metric }] of networks.entries()) {
    readNetwork(run, message, first + index * ENTRY_SIZE);
    if (networks[index + 1]?.metric === metric) continue;
    const attributes: Uint8Array | undefined =
      metric === UNREACHABLE ? undefined : encodeAttributes(attributesOf(update, metric));
    changes.push({ family: "ipv4", prefixes: run.take(), attributes });
  }
  return changes;
}

/** One change for each run of networks with the same metric. Throws a `MessageError`. */
export function readRoutes(message: Uint8Array, checking: Checking = {}): RouteChange[] {
  const check: FieldChecks = {
    gateway: (gateway: string): void => checkGateway(gateway, checking),
    path: (path: readonly Hop[]): void => checkPath(path, checking),
  };
  return quoting(message, (): RouteChange[] =>
    changesOf(message, readUpdate(new OctetReader(message).skip(HEADER_LENGTH), check)),
  );
}
