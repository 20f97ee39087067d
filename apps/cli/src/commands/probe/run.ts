import { lookup } from "node:dns/promises";
import type { LinkType } from "@polybgp/core";
import { readPasswordFile } from "@polybgp/daemon/config/password";
import { codeOf, Failure } from "@polybgp/daemon/failure";
import { PROTOCOLS } from "@polybgp/daemon/protocols";
import {
  readAddress,
  readAs,
  readFlag,
  readInteger,
  readKeyword,
  readSeconds,
} from "@polybgp/daemon/values";
import { type ProbeOptions, type ProbeResult, probe } from "@polybgp/speaker";
import { printResult } from "../../output/print.js";
import type { JsonOptions } from "../../registration.js";
import { probeLines } from "../../views/probe.js";

/** The flags of `polybgp probe`. */
export interface ProbeCommandOptions extends JsonOptions {
  readonly as: string;
  readonly port?: string;
  readonly localAddress?: string;
  readonly routerId?: string;
  readonly linkType?: string;
  readonly passwordFile?: string;
  readonly ttlSecurity?: boolean;
  readonly timeout?: string;
}

async function addressOf(host: string): Promise<string> {
  // The resolver would take a mistyped 10.1 for the address 10.0.0.1.
  if (/^[\d.]*$|:/.test(host)) return readAddress(host);
  try {
    return (await lookup(host)).address;
  } catch (error: unknown) {
    throw new Failure(`cannot find the address of ${host} (${codeOf(error)})`);
  }
}

/** Probes one peer. Finding no version is a failure. */
export async function probePeer(target: string, flags: ProbeCommandOptions): Promise<void> {
  const withPort: RegExpExecArray | null = /^(?:\[(.+)\]|([^:]+)):(\d+)$/.exec(target);
  const options: ProbeOptions = {
    protocols: PROTOCOLS,
    as: readFlag("--as", flags.as, readAs) as number,
    port: readFlag("--port", flags.port ?? withPort?.[3], (text: string): number =>
      readInteger(text, 1, 0xffff),
    ),
    localAddress: readFlag("--local-address", flags.localAddress, readAddress),
    routerId: readFlag("--router-id", flags.routerId, readAddress),
    linkType: readFlag(
      "--link-type",
      flags.linkType,
      (text: string): LinkType => readKeyword(text, ["up", "down", "horizontal"]),
    ),
    password: readFlag("--password-file", flags.passwordFile, readPasswordFile),
    ttlSecurity: flags.ttlSecurity,
    timeout: readFlag("--timeout", flags.timeout, readSeconds),
  };
  const address: string = await addressOf(withPort?.[1] ?? withPort?.[2] ?? target);
  const result: ProbeResult = await probe(address, options);
  await printResult(flags, result, probeLines);
  if (result.versions.length === 0) {
    throw new Failure(
      `${address} showed no version; a peer is often idle for a minute after a Cease, and longer after an error, so try again later; if that fails too, check that it has us as a peer and that no daemon is connected to it`,
    );
  }
}
