import { formatAddress, parseAddress } from "@polybgp/core/toolkit";
import { parseConfig } from "@polybgp/daemon/config/parse";
import { readOctets } from "@polybgp/daemon/config/text";
import { Failure } from "@polybgp/daemon/failure";
import { PROTOCOLS } from "@polybgp/daemon/protocols";
import { type MrtPeer, readRoutes } from "@polybgp/mrt";
import { PolicyTrial, type TrialSource } from "@polybgp/rib";
import { type Plan, planOf } from "@polybgp/speaker/toolkit";
import { note, printResult } from "../../output/print.js";
import type { ConfigOptions, JsonOptions } from "../../registration.js";
import { Progress } from "../mrt/progress.js";
import { Source } from "../mrt/source.js";
import { findPeer, sourceFor, type TestedPeer } from "./peers.js";
import { readRecords } from "./records.js";
import { describeTrial, type Report } from "./view.js";

/** The options of `policy test`. */
export interface PolicyTestOptions extends ConfigOptions, JsonOptions {
  readonly peer: string;
  readonly export?: boolean;
  readonly from?: string;
  readonly rpki?: string;
}

async function trialOf(
  plan: Plan,
  { profile }: TestedPeer,
  side: Report["side"],
  recordFile: string | undefined = plan.rpki?.file,
): Promise<PolicyTrial> {
  const { localAs, remoteAs } = profile.peering;
  const trial: PolicyTrial = new PolicyTrial(profile.tuning.policy[side], {
    side,
    localAs,
    // A range that takes any external AS has none of its own.
    peerAs: remoteAs || undefined,
  });
  if (!trial.usesValidation) return trial;
  if (recordFile) trial.validateBy(await readRecords(recordFile));
  else note("polybgp: without --rpki FILE, rpki is not-found and aspa is unknown for every route");
  return trial;
}

/** `policy test`. What precedes a fault in the file is still counted and printed. */
export async function testPolicy(file: string, options: PolicyTestOptions): Promise<void> {
  const { speaker } = parseConfig(options.config, await readOctets(options.config));
  const plan: Plan = planOf({ ...speaker, protocols: PROTOCOLS });
  const peer: TestedPeer = findPeer(plan, options.peer, options.config);
  const side: Report["side"] = options.export ? "export" : "import";
  const from: string | undefined = options.from && formatAddress(parseAddress(options.from));
  const trial: PolicyTrial = await trialOf(plan, peer, side, options.rpki);
  const senders: Map<string, TrialSource> = new Map();
  const senderOf = (recorded: MrtPeer): TrialSource => {
    const sender: TrialSource = senders.get(recorded.address) ?? sourceFor(plan, recorded);
    senders.set(recorded.address, sender);
    return sender;
  };
  const progress: Progress = new Progress();
  const source: Source = new Source(file, progress);
  await source.use(async (): Promise<void> => {
    try {
      for await (const changes of readRoutes(source.chunks(), source.options)) {
        for (const change of changes) {
          if (from && change.peer.address !== from) continue;
          trial.add(change, options.export ? senderOf(change.peer) : peer.source);
        }
      }
    } finally {
      progress.clear();
      const report: Report = { peer: peer.source.name, side, ...trial.result };
      if (report.routes > 0) await printResult(options, report, describeTrial);
    }
    if (trial.result.routes > 0) return;
    throw new Failure(`${source.name} has no routes${from ? ` from ${from}` : ""}`);
  });
}
