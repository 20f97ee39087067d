import type { Config } from "@polybgp/daemon/config/parse";
import { RunningDaemon } from "@polybgp/daemon/daemon";
import { createLog } from "@polybgp/daemon/log";
import { PROTOCOLS } from "@polybgp/daemon/protocols";
import { exitSoon, stopSignal } from "@polybgp/daemon/signals";
import { Speaker, type SpeakerConfiguration } from "@polybgp/speaker";
import { note, printLines, printResult } from "../../output/print.js";
import type { ClientOptions } from "../../registration.js";
import { bridgeConfiguration, createPeers, type DemoPeer, settle } from "./network.js";
import { readReport } from "./report.js";
import { demoLines } from "./view.js";

/** The flags of `polybgp demo`. */
export interface DemoOptions extends ClientOptions {
  readonly keep?: boolean;
}

async function show(
  bridge: Speaker,
  peers: readonly DemoPeer[],
  options: DemoOptions,
): Promise<void> {
  await settle(bridge, peers);
  await printResult(options, await readReport(bridge, peers), demoLines);
}

async function runOnce(peers: readonly DemoPeer[], options: DemoOptions): Promise<void> {
  const bridge: Speaker = new Speaker({ ...bridgeConfiguration(peers), protocols: PROTOCOLS });
  try {
    await bridge.start();
    await show(bridge, peers, options);
  } finally {
    await bridge.stop();
  }
  if (options.json) return;
  await printLines([
    'Next: "polybgp demo --keep" leaves this running to explore; "polybgp init" starts your own.',
  ]);
}

async function runAndKeep(peers: readonly DemoPeer[], options: DemoOptions): Promise<void> {
  const stopped: Promise<NodeJS.Signals> = stopSignal();
  const speaker: SpeakerConfiguration = bridgeConfiguration(peers);
  const daemon: RunningDaemon = await RunningDaemon.start({
    load: async (): Promise<Config> => ({
      speaker,
      http: { host: "127.0.0.1", port: 0 },
      warnings: [],
    }),
    log: createLog({ logLevel: "error" }),
    control: options.control,
  });
  try {
    await show(daemon.speaker, peers, options);
    const control: string = options.control ? ` --control ${options.control}` : "";
    note(`The bridge keeps running until Ctrl-C. Its page is at ${daemon.url}`);
    note("In another terminal, try:");
    for (const words of [
      "show peers two",
      "show routes --to two --withheld",
      "explain 192.168.8.0/22",
      "announce 172.30.0.0/16",
    ]) {
      note(`  polybgp ${words}${control}`);
    }
    await Promise.race([stopped, daemon.stopped]);
  } finally {
    await daemon.stop("the end of the demo");
  }
}

/** Runs a bridge and a peer of each version, and shows what came of it. */
export async function runDemo(options: DemoOptions): Promise<void> {
  const peers: DemoPeer[] = createPeers();
  try {
    for (const { speaker } of peers) await speaker.start();
    await (options.keep ? runAndKeep : runOnce)(peers, options);
  } finally {
    await Promise.all(peers.map(({ speaker }: DemoPeer): Promise<void> => speaker.stop()));
  }
  if (options.keep) exitSoon();
}
