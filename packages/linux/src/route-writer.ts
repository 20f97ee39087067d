import { constants } from "node:os";
import { formatAddress, formatPrefix, type Prefix } from "@polybgp/core/toolkit";
import { describeErrno, KernelError } from "./libc.js";
import { type Outcome, readOutcome } from "./netlink/messages.js";
import { type Place, sizeOf, writeRequest } from "./netlink/routes.js";
import type { NetlinkSocket } from "./netlink/socket.js";
import { type KernelChange, type Request, requestsOf, type Target } from "./routes.js";

const { EEXIST, ESRCH } = constants.errno;

/** The errors of so many requests fit in the socket's queue. */
const REQUESTS_PER_SEND = 128;
const SEND_SIZE: number = 32 * 1024;

/** The first request of a change that failed. */
export interface Failure extends Pick<Outcome, "errno" | "text"> {
  readonly change: KernelChange;
  readonly request: Request;
}

/** A failure in words. */
export function describeFailure({ change, request, errno, text }: Failure): string {
  const { action, way } = request;
  const gateways: string[] = way.targets.flatMap(({ gateway }: Target): string[] =>
    gateway ? [formatAddress(gateway)] : [],
  );
  const via: string = gateways.length > 0 ? ` via ${gateways.join(" and ")}` : "";
  const cause: string =
    errno === EEXIST
      ? `another route to it has the metric ${way.metric}, and is left alone`
      : `${describeErrno(errno)}${text ? ` (${text})` : ""}`;
  const verb: string = action === "delete" ? "remove" : "install";
  return `cannot ${verb} ${formatPrefix(change.prefix)}${via}: ${cause}`;
}

/** Sends changes of routes to the kernel, many to a system call. */
export class RouteWriter {
  private readonly socket: NetlinkSocket;
  private readonly place: Place;
  private readonly output: Buffer = Buffer.alloc(SEND_SIZE);
  private end = 0;
  /** By sequence number. */
  private pending: Pick<Failure, "change" | "request">[] = [];

  constructor(socket: NetlinkSocket, place: Place) {
    this.socket = socket;
    this.place = place;
  }

  /** Makes changes in order. To delete a route that has gone already is no error. */
  write(changes: readonly KernelChange[]): Failure[] {
    const failures: Map<KernelChange, Failure> = new Map();
    for (const change of changes) {
      for (const request of requestsOf(change)) {
        if (this.pending.length === REQUESTS_PER_SEND || this.end + sizeOf(request) > SEND_SIZE) {
          this.flush(failures);
        }
        this.append(change.prefix, request, this.pending.push({ change, request }) - 1);
      }
    }
    this.flush(failures);
    return [...failures.values()];
  }

  private append(prefix: Prefix, request: Request, sequence: number): void {
    this.output.fill(0, this.end, this.end + sizeOf(request));
    this.end = writeRequest(this.output, this.end, this.place, prefix, request, sequence);
  }

  private flush(failures: Map<KernelChange, Failure>): void {
    const { pending, end } = this;
    if (end === 0) return;
    [this.pending, this.end] = [[], 0];
    this.socket.send(this.output.subarray(0, end));
    const isWhole: boolean = this.socket.drain((message: Buffer): void => {
      const outcome: Outcome | undefined = readOutcome(message);
      if (!outcome?.errno) return;
      const { errno, text, sequence } = outcome;
      const { change, request } = pending[sequence];
      const isHarmless: boolean =
        request.action === "delete" ? errno === ESRCH : errno === EEXIST && !!request.mayExist;
      if (isHarmless || failures.has(change)) return;
      failures.set(change, { change, request, errno, text });
    });
    if (!isWhole) throw new KernelError("some of the kernel's answers were lost");
  }
}
