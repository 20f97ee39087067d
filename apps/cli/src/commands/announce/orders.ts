// What `announce` and `withdraw` share.

import type { FlowOutcome } from "@polybgp/daemon/actions";
import { readFlowFlags } from "@polybgp/daemon/announcements/flows";
import type { OrderReport, Refusal, RouteOrder } from "@polybgp/daemon/announcements/orders";
import type { Params } from "@polybgp/daemon/control/protocol";
import { Failure, UsageError } from "@polybgp/daemon/failure";
import { escapeText } from "@polybgp/daemon/text/escape";
import { ask, request } from "../../control/client.js";
import { printResult, warn } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";
import { counted } from "../../views/words.js";
import { readNetwork, readOrders, withNetmasks } from "./lines.js";

const BATCH = 200;

/** Which of the two commands it is. */
export type Verb = "announce" | "withdraw";

/** Orders in lists that each fit a line of the control socket. */
export function* batchesOf(orders: readonly RouteOrder[]): Generator<RouteOrder[]> {
  for (let at = 0; at < orders.length; at += BATCH) yield orders.slice(at, at + BATCH);
}

/** The prefixes on the command line itself. Throws a `ValueError` before any is sent. */
export function ordersOf(words: readonly string[]): RouteOrder[] {
  return withNetmasks(words.filter((word: string): boolean => word !== "-")).map(
    (word: string): RouteOrder => ({ prefix: readNetwork(word) }),
  );
}

/** A refusal with its place in the input. */
export function describeRefusal({ line, reason }: Refusal): string {
  return line === undefined ? reason : `line ${line}: ${reason}`;
}

/** The counts in words. The command's own is given even if it is 0. */
export function countLines(announced: number, withdrawn: number, verb?: Verb): string[] {
  return [
    ...(announced > 0 || verb === "announce" ? [`announced ${counted(announced, "route")}`] : []),
    ...(withdrawn > 0 || verb === "withdraw" ? [`withdrew ${counted(withdrawn, "route")}`] : []),
  ];
}

/** Lines of standard input are sent as they come, so that a program can keep the pipe open. */
async function* bodyOf(
  given: readonly RouteOrder[],
  piped: boolean,
  badLines: Refusal[],
): AsyncGenerator<RouteOrder[]> {
  yield* batchesOf(given);
  if (!piped) return;
  for await (const lines of readOrders(process.stdin)) {
    const bad: number = lines.findIndex((one: RouteOrder | Refusal): boolean => "reason" in one);
    yield* batchesOf((bad < 0 ? lines : lines.slice(0, bad)) as RouteOrder[]);
    if (bad < 0) continue;
    badLines.push(lines[bad] as Refusal);
    return;
  }
}

function stoppedAt(refusal: Refusal, { announced, withdrawn }: OrderReport): UsageError {
  const done: number = announced + withdrawn;
  if (done === 0) return new UsageError(describeRefusal(refusal));
  const earlier: string = counted(done, withdrawn === 0 ? "route" : "change");
  const kept = `${earlier} before it ${done === 1 ? "stands" : "stand"}`;
  return new UsageError(`${describeRefusal(refusal)} (${kept}, and nothing after it was applied)`);
}

/** Sends prefixes up to the first bad one, and prints what came of them. */
export async function sendOrders(
  verb: Verb,
  words: readonly string[],
  options: ClientOptions,
  flags: Params = {},
): Promise<void> {
  const piped: boolean = words.includes("-");
  const refusals: Refusal[] = [];
  const warnings: string[] = [];
  const body: AsyncIterable<RouteOrder[]> = bodyOf(ordersOf(words), piped, refusals);
  let last: OrderReport | undefined;
  try {
    for await (const reports of request<OrderReport>(options, verb, flags, body)) {
      for (last of reports) {
        for (const warning of last.warnings) warn(warning);
        warnings.push(...last.warnings);
        // The daemon's comes before any line that could not be read.
        refusals.unshift(...last.refusals);
      }
    }
  } finally {
    // An open pipe would keep us running after the daemon has refused or gone.
    if (piped) process.stdin.destroy();
  }
  const { announced, withdrawn, unknown, firstUnknown, repeated } = last as OrderReport;
  if (repeated > 0) warn(`${counted(repeated, "more warning")} of the same kinds`);
  if (announced + withdrawn + unknown + refusals.length === 0) warn("the input has no prefix");
  const result: object = {
    ...((verb === "announce" || announced > 0) && { announced }),
    ...((verb === "withdraw" || withdrawn + unknown > 0) && { withdrawn, unknown, firstUnknown }),
    ...(warnings.length > 0 && { warnings }),
  };
  if (piped || refusals.length === 0 || announced + withdrawn > 0) {
    await printResult(options, result, (): string[] => countLines(announced, withdrawn, verb));
  }
  if (refusals.length > 0) throw stoppedAt(refusals[0], last as OrderReport);
  if (unknown === 0) return;
  const others: string = unknown > 1 ? `, nor are ${unknown - 1} more` : "";
  throw new Failure(`${firstUnknown} is not a route of our own${others}`);
}

/** Sends the flow that the flags describe. */
export async function sendFlow(verb: Verb, options: ClientOptions & Params): Promise<void> {
  const { control: _, json: __, ...flags } = options;
  // The daemon reads the flags too, but a wrong call is one whether or not it is running.
  readFlowFlags(flags);
  const outcome: FlowOutcome = await ask(options, `${verb}-flow`, flags);
  for (const warning of outcome.warnings ?? []) warn(warning);
  const done: string = verb === "announce" ? "announced" : "withdrew";
  await printResult(options, outcome, (): string[] => [`${done} ${escapeText(outcome.flow)}`]);
}
