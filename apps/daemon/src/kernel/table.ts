import { constants } from "node:os";
import { formatAddress, formatPrefix, parsePrefix } from "@polybgp/core/toolkit";
import { Failure } from "../failure.js";
import {
  At,
  dumpRequest,
  type KernelRoute,
  MAX_REQUEST,
  messagesOf,
  type Outcome,
  PROTOCOL,
  type Request,
  readOutcome,
  readRoute,
  type Target,
  tableOf,
  writeRequest,
} from "./messages.js";
import { inSlices } from "./slices.js";
import { describeErrno, NetlinkSocket } from "./socket.js";

const { EEXIST, EPERM, ESRCH } = constants.errno;

/** The errors of so many requests fit in the socket's queue. */
const REQUESTS_PER_SEND: number = 128;

/** Deletes a route that we never add. */
const NO_CHANGE: Request = {
  action: "delete",
  prefix: parsePrefix("0.0.0.0/32"),
  metric: 0xffffffff,
  target: {},
};

/** A request that the kernel turned down. */
export interface Refusal {
  readonly request: Request;
  readonly errno: number;
  readonly text?: string;
}

/** A refusal in words. */
export function describeRefusal({ request, errno, text }: Refusal): string {
  const { action, prefix, metric, target } = request;
  const via: string = target.gateway ? ` via ${formatAddress(target.gateway)}` : "";
  const cause: string =
    errno === EEXIST
      ? `another route to it has the metric ${metric}, and is left alone`
      : `${describeErrno(errno)}${text ? ` (${text})` : ""}`;
  return `cannot ${action === "add" ? "install" : "remove"} ${formatPrefix(prefix)}${via}: ${cause}`;
}

const outcomesOf = (message: Buffer): Outcome | [] => readOutcome(message) ?? [];

function deletionsOf(message: Buffer): Request[] {
  const route: KernelRoute | undefined = readRoute(message);
  if (!route) return [];
  // One gateway at a time, since IPv6 lists as one route all that have the same metric.
  const { prefix, metric, targets } = route;
  return targets.map((target: Target): Request => ({ action: "delete", prefix, metric, target }));
}

/** One routing table of the kernel. Do one thing with it at a time. It may throw a `Failure`. */
export class KernelTable {
  readonly number: number;
  private readonly socket: NetlinkSocket = new NetlinkSocket();
  private readonly output: Buffer = Buffer.alloc(REQUESTS_PER_SEND * MAX_REQUEST);

  constructor(number: number) {
    this.number = number;
  }

  /** The mark that the news of our own changes has. */
  get port(): number {
    return this.socket.port;
  }

  /** Throws unless we may change routes. It also waits out a change that the kernel is making. */
  checkAccess(): void {
    const [refusal] = this.apply([NO_CHANGE]);
    if (!refusal) return;
    const cause: string =
      refusal.errno === EPERM
        ? "it needs root or the capability CAP_NET_ADMIN"
        : describeErrno(refusal.errno);
    throw new Failure(`cannot install routes in kernel table ${this.number}: ${cause}`);
  }

  /** Makes changes in order. To delete a route that has gone already is no error. */
  apply(requests: readonly Request[]): Refusal[] {
    const refusals: Refusal[] = [];
    for (let first = 0; first < requests.length; first += REQUESTS_PER_SEND) {
      const last: number = Math.min(requests.length, first + REQUESTS_PER_SEND);
      let end = 0;
      this.output.fill(0);
      for (let index: number = first; index < last; index++) {
        end = writeRequest(this.output, end, requests[index], this.number, index);
      }
      this.socket.send(this.output.subarray(0, end));
      for (const { sequence, errno, text } of this.errors()) {
        const request: Request = requests[sequence];
        if (request.action === "add" || errno !== ESRCH) refusals.push({ request, errno, text });
      }
    }
    return refusals;
  }

  /** Shows `visit` the routes of others, in every table, and counts ours in this one. */
  async scan(visit: (route: KernelRoute) => void): Promise<number> {
    let ours = 0;
    await this.dump((messages: Buffer[]): void => {
      for (const message of messages) {
        if (this.isOurs(message)) ours++;
        const route: KernelRoute | undefined =
          message[At.PROTOCOL] === PROTOCOL ? undefined : readRoute(message);
        if (route) visit(route);
      }
    });
    return ours;
  }

  /** Removes every route of our protocol, whichever run installed it, and counts them. */
  async sweep(onRefusal: (refusal: Refusal) => void): Promise<number> {
    // All are read first: a dump of IPv6 skips routes when others are deleted under it.
    const datagrams: Buffer[] = [];
    await this.dump((messages: Buffer[]): void => {
      const ours: Buffer[] = messages.filter(this.isOurs, this);
      if (ours.length > 0) datagrams.push(Buffer.concat(ours));
    });
    let removed = 0;
    let messages: Buffer[] = [];
    await inSlices((): boolean => {
      if (messages.length === 0) {
        const datagram: Buffer | undefined = datagrams.pop();
        if (!datagram) return false;
        messages = messagesOf(datagram);
      }
      const some: Buffer[] = messages.splice(0, REQUESTS_PER_SEND);
      const refusals: Refusal[] = this.apply(some.flatMap(deletionsOf));
      for (const refusal of refusals) onRefusal(refusal);
      removed += some.length - refusals.length;
      return true;
    });
    return removed;
  }

  close(): void {
    this.socket.close();
  }

  private isOurs(message: Buffer): boolean {
    return message[At.PROTOCOL] === PROTOCOL && tableOf(message) === this.number;
  }

  private errors(): Outcome[] {
    const errors: Outcome[] = [];
    let lost = false;
    for (;;) {
      const datagram: Buffer | "lost" | undefined = this.socket.receive();
      if (!datagram) break;
      if (datagram === "lost") lost = true;
      else errors.push(...messagesOf(datagram).flatMap(outcomesOf));
    }
    if (lost) throw new Failure("some of the kernel's answers were lost");
    return errors;
  }

  private dump(take: (messages: Buffer[]) => void): Promise<void> {
    this.socket.send(dumpRequest());
    return inSlices((): boolean => {
      // The kernel makes each datagram as the one before is read, so there is never a wait.
      const datagram: Buffer | "lost" | undefined = this.socket.receive();
      if (!datagram || datagram === "lost") throw new Failure("the kernel's routes broke off");
      const messages: Buffer[] = messagesOf(datagram);
      take(messages);
      const last: Buffer | undefined = messages.at(-1);
      const outcome: Outcome | undefined = last && readOutcome(last);
      if (!outcome?.errno) return !outcome;
      throw new Failure(`cannot read the kernel's routes: ${describeErrno(outcome.errno)}`);
    });
  }
}
