// A probe sends nothing but OPENs, so it never becomes established and never announces a route.

import type {
  Connection,
  ConnectionAction,
  ConnectionOptions,
  Endpoints,
  Fault,
  Notification,
  Protocol,
} from "@polybgp/core";
import { FAMILIES, FAULTS, familyOf, formatIpv4 } from "@polybgp/core/toolkit";
import { BGP_PORT, formatSocketAddress, normalAddress } from "../addresses.js";
import { systemClock } from "../clock.js";
import { unprotected } from "../config/guards.js";
import { PROBE } from "../config/keys/speaker.js";
import { readOption } from "../config/reading/reading.js";
import { HOST } from "../config/reading/scalars.js";
import { byVersion, objectionOf } from "../config/versions.js";
import { NetworkError, OptionError, type OptionProblem } from "../errors.js";
import { tcp } from "../net/tcp.js";
import type { ProbeOptions } from "../options.js";
import type { Clock, DialTarget, Protection } from "../platform.js";
import type { Sighting } from "../sighting.js";
import type { ProbedVersion, ProbeResult } from "../types.js";
import { Call } from "./call.js";

const TIMEOUT: number = 5;
/** A BGP-1 speaker sends its OPEN at once, and shuts out whoever sends it a newer one. */
const LISTEN_FIRST: number = 2;
/** A peer may need a moment before it takes the next connection. */
const PAUSES: readonly number[] = [0.2, 1, 2];
/** Stands in where the connection gives us no IPv4 address. */
const IDENTIFIER: string = "10.255.255.254";

/** What one connection showed: a verdict, or a reason to call again. */
type Outcome = Omit<ProbedVersion, "version"> & { readonly again?: "later" | "plain" };

type Close = Extract<ConnectionAction, { readonly type: "close" }>;

type Facts = Partial<
  Pick<ProbeResult, "edition" | "capabilities" | "as" | "identifier" | "holdTime">
>;

/** A machine that has sent its OPEN, and that OPEN. */
function opened(
  protocol: Protocol,
  options: ConnectionOptions,
  endpoints: Endpoints,
): [Connection, Uint8Array[]] {
  const connection: Connection = protocol.createConnection(options);
  connection.handle({ type: "start" });
  const sent: Uint8Array[] = connection
    .handle({ type: "connected", ...endpoints })
    .flatMap((action: ConnectionAction): Uint8Array[] =>
      action.type === "send" ? [action.octets] : [],
    );
  return [connection, sent];
}

/** Whether a protocol's header is that of an OPEN, whatever its version. */
function sharesFraming(protocol: Protocol, { octets }: Sighting): boolean {
  const fault: Fault | undefined = protocol.dissect(octets).error?.fault;
  return fault === undefined || fault === "unsupported-version";
}

/** Daemons send the version in one octet or two, in either order. */
function hintOf({ data }: Notification): number | undefined {
  const digits: Uint8Array = data.filter((octet: number): boolean => octet !== 0);
  return data.length <= 2 && digits.length === 1 ? digits[0] : undefined;
}

class Probe {
  private readonly options: ProbeOptions;
  private readonly target: DialTarget;
  private readonly clock: Clock;
  private readonly timeout: number;
  private readonly protocols: readonly Protocol[];
  private readonly verdicts: Map<number, Outcome> = new Map();
  private readonly ceasedOnce: Set<number> = new Set();
  private facts: Facts = {};
  private hasConnected = false;
  /** It has answered a newer OPEN, so there is no BGP-1 speaker to wait for. */
  private answers = false;

  constructor(address: string, options: ProbeOptions) {
    const { port = BGP_PORT, localAddress, password, ttlSecurity } = options;
    this.options = options;
    // Once read, `ttlSecurity` is a number of hops.
    const protection: Protection = ttlSecurity
      ? { ttlSecurity: true, hops: Number(ttlSecurity) }
      : {};
    this.target = { address, port, localAddress, password, ...protection };
    this.clock = options.clock ?? systemClock;
    this.timeout = options.timeout ?? TIMEOUT;
    this.protocols = byVersion(options.protocols);
  }

  async run(): Promise<ProbeResult> {
    const details: ProbedVersion[] = [];
    for (const protocol of this.protocols) {
      const { version } = protocol;
      const { spoken, evidence } = this.verdicts.get(version) ?? (await this.ask(protocol));
      details.push({ version, spoken, evidence });
    }
    const versions: number[] = details.flatMap(({ version, spoken }: ProbedVersion): number[] =>
      spoken ? [version] : [],
    );
    // A refusal of our capabilities suggests an edition even if the version then proves unspoken.
    const hasEdition: boolean = this.protocols.some(
      ({ version, editions }: Protocol): boolean =>
        editions !== undefined && versions.includes(version),
    );
    const { edition, ...facts } = this.facts;
    const { address, port } = this.target;
    return {
      address,
      port,
      versions,
      capabilities: [],
      ...facts,
      ...(hasEdition && { edition }),
      details,
    };
  }

  private async ask(protocol: Protocol): Promise<Outcome> {
    let capabilities = true;
    for (let tries = 0; ; tries++) {
      const call: Call = new Call(this.options.transport ?? tcp, this.clock, this.target);
      const outcome: Outcome = await this.converse(call, protocol, capabilities).finally(
        (): Promise<void> => call.stream.close(),
      );
      if (!outcome.again || tries === PAUSES.length) return outcome;
      if (outcome.again === "plain") capabilities = false;
      await new Promise<void>(
        (resolve: () => void): void => void this.clock.after(PAUSES[tries], resolve),
      );
    }
  }

  private async converse(call: Call, protocol: Protocol, capabilities: boolean): Promise<Outcome> {
    const endpoints: Endpoints | undefined = await call.up(this.timeout);
    if (!endpoints) {
      const cause: string = call.ending ?? "the connection timed out";
      if (this.hasConnected) return { evidence: cause, again: call.ending ? "later" : undefined };
      throw new NetworkError(`cannot reach ${formatSocketAddress(this.target)}: ${cause}`);
    }
    this.hasConnected = true;

    const wait: number = this.answers ? 0 : Math.min(LISTEN_FIRST, this.timeout);
    const first: Sighting | undefined = await call.next(this.protocols, wait);
    if (first?.type === "open") {
      this.learn(first, endpoints);
      this.openedFirst(first);
      const known: Outcome | undefined = this.verdicts.get(protocol.version);
      // Only its answer to our capabilities can tell the edition of a peer that offers none.
      if (known && (!known.spoken || !protocol.editions || this.facts.edition)) return known;
    } else if (first || call.hasUnreadInput) {
      return { evidence: "it began with something other than an OPEN that we can read" };
    } else if (call.ending) {
      return {
        evidence: `${call.ending} without a message; is it idle after a recent Cease or error, and does it know our address?`,
        again: "later",
      };
    }

    // Our OPEN shows only whether the peer is internal, and older versions cannot hold every AS.
    const internalAs: number | undefined =
      this.facts.as === this.options.as ? this.facts.as : undefined;
    const options: ConnectionOptions = {
      ...this.connectionOptions(endpoints, internalAs),
      capabilities,
    };
    const objection: string | undefined = objectionOf(protocol, options);
    if (objection) return { evidence: `not tried: ${objection}` };
    const [connection, open] = opened(protocol, options, endpoints);
    for (const octets of open) call.stream.write(octets);
    const readers: Protocol[] = [protocol, ...this.protocols];
    const answer: Sighting | undefined = first ?? (await call.next(readers, this.timeout));
    if (!answer) {
      if (call.ending) return { evidence: `${call.ending} after our OPEN`, again: "later" };
      return { evidence: "it did not answer our OPEN" };
    }
    this.answers ||= !first && sharesFraming(protocol, answer);
    if (answer.type === "open") this.learn(answer, endpoints);
    const verdict: Sighting | undefined =
      answer.type === "open" ? await call.next(readers, this.timeout) : answer;
    const inKind: boolean = answer.type === "open" && answer.protocol === protocol;
    if (verdict?.type === "notification") {
      const refusal: Notification | undefined = connection
        .handle({ type: "data", octets: verdict.octets })
        .find((action: ConnectionAction): action is Close => action.type === "close")
        ?.closure.notification;
      const ceased: boolean = refusal?.fault !== undefined && FAULTS[refusal.fault] === "cease";
      if (ceased && answer.type === "open" && !inKind) return this.ceased(protocol, answer);
      if (refusal) return this.refused(protocol, refusal, inKind, capabilities);
    }
    if (!inKind) return { spoken: false, evidence: `it answered in ${answer.protocol.name}` };
    if (verdict && protocol.editions) this.facts = { edition: protocol.edition, ...this.facts };
    return { spoken: true, evidence: verdict ? "it accepted our OPEN" : "it answered in kind" };
  }

  /** GateD refuses some versions in this way. Once, the OPEN may just be a stale one. */
  private ceased({ version }: Protocol, open: Sighting): Outcome {
    const evidence: string = `it met our OPEN with one of ${open.protocol.name} and a Cease`;
    if (this.ceasedOnce.has(version)) return { spoken: false, evidence: `${evidence}, twice` };
    this.ceasedOnce.add(version);
    return { evidence, again: "later" };
  }

  private refused(
    protocol: Protocol,
    refusal: Notification,
    inKind: boolean,
    capabilities: boolean,
  ): Outcome {
    const evidence: string = `it refused our OPEN with ${refusal.code}/${refusal.subcode}, ${refusal.name}`;
    if (refusal.fault === "unsupported-parameter" && capabilities && protocol.editions) {
      // The editions without capabilities refuse them with the same numbers.
      const older: string[] = Object.keys(protocol.editions).filter(
        (name: string): boolean => name !== protocol.edition,
      );
      this.facts = { ...this.facts, edition: older.join(" or ") };
      return { evidence, again: "plain" };
    }
    if (refusal.fault === "bad-length") return { spoken: false, evidence };
    if (refusal.fault !== "unsupported-version") return { spoken: inKind || undefined, evidence };
    // The hint is its highest version below our bid, or else there is none below.
    const hint: number | undefined = hintOf(refusal);
    for (const { version } of this.protocols) {
      if (!hint || this.verdicts.has(version) || (hint < protocol.version && version <= hint))
        continue;
      const inferred: string = `it named version ${hint} when it refused ${protocol.name}`;
      this.verdicts.set(version, { spoken: false, evidence: inferred });
    }
    return { spoken: false, evidence };
  }

  /** A peer that opens in one framing is sent nothing in another. */
  private openedFirst(open: Sighting): void {
    const evidence: string = `it opened with ${open.protocol.name}`;
    for (const protocol of this.protocols) {
      const spoken: boolean = protocol.version === open.protocol.version;
      if (spoken || !sharesFraming(protocol, open))
        this.verdicts.set(protocol.version, { spoken, evidence });
    }
  }

  private learn(open: Sighting, endpoints: Endpoints): void {
    const { protocol, octets, numberOf } = open;
    const identifier: number | undefined = numberOf("identifier");
    this.facts = {
      as: numberOf("as"),
      holdTime: numberOf("hold-time"),
      ...(identifier !== undefined && { identifier: formatIpv4(identifier) }),
      ...this.facts,
    };
    const options: ConnectionOptions = this.connectionOptions(endpoints, numberOf("as"));
    if (objectionOf(protocol, options)) return;
    // A machine names the capabilities. Nothing that it would send is sent.
    const [connection] = opened(protocol, options, endpoints);
    connection.handle({ type: "data", octets });
    const capabilities: readonly string[] = connection.agreement?.remoteCapabilities ?? [];
    if (capabilities.length > 0)
      this.facts = { ...this.facts, capabilities, edition: protocol.edition };
  }

  private connectionOptions(
    { localAddress }: Endpoints,
    as: number | undefined,
  ): ConnectionOptions {
    const { as: localAs, linkType } = this.options;
    const { routerId = familyOf(localAddress) === "ipv4" ? localAddress : IDENTIFIER } =
      this.options;
    const remoteAs: number = as || (localAs === 1 ? 2 : 1);
    return { localAs, remoteAs, routerId, linkType, families: FAMILIES };
  }
}

/**
 * Finds out which versions the peer at an address speaks, with one connection for each at the
 * least. Rejects with an `OptionError`, or with a `NetworkError` if it cannot be reached at all.
 */
export async function probe(host: string, options: ProbeOptions): Promise<ProbeResult> {
  const address: string = readOption(HOST, host, "host");
  const read = readOption(PROBE, options) as ProbeOptions;
  const problems: OptionProblem[] = unprotected(read.transport ?? tcp, read, []);
  if (problems.length > 0) throw new OptionError(problems);
  return new Probe(normalAddress(address), read).run();
}
