import { isDeepStrictEqual } from "node:util";
import { type ConfigurationChanges, OptionError, Speaker } from "@polybgp/speaker";
import { kebabCase } from "./config/key-names.js";
import type { Config } from "./config/parse.js";
import { type ControlRequest, listenForControl, type Reply } from "./control/server.js";
import { makeDefaultSocketPath } from "./control/socket-path.js";
import { ConfigError, Failure, messageOf, UsageError } from "./failure.js";
import { type Forwarding, openForwarding } from "./forwarding.js";
import { type Daemon, HANDLERS } from "./handlers.js";
import type { Site } from "./http/site.js";
import type { Log } from "./log.js";
import { PROTOCOLS } from "./protocols.js";
import { describeChanges } from "./text/changes.js";

/** What a daemon is started with. */
export interface DaemonOptions {
  /** Gives the configuration, at the start and for each reload. */
  readonly load: () => Promise<Config>;
  readonly log: Log;
  /** Outranks the configuration's. */
  readonly control?: string;
}

const FIXED_KEYS: readonly (keyof Config)[] = ["control", "kernel"];

/** A speaker with its control socket, its HTTP listener and its routing table. */
export class RunningDaemon implements Daemon {
  readonly speaker: Speaker;
  /** The path of its control socket. */
  readonly control: string;
  private readonly options: DaemonOptions;
  private readonly forwarding: Forwarding | undefined;
  private config: Config;
  private site: Site | undefined;
  private closeControl: (() => void) | undefined;
  private stopped = false;
  // Starting, each reload and stopping take turns.
  private turn: Promise<unknown> = Promise.resolve();

  /** Gives a daemon that is ready, or leaves nothing behind and throws. */
  static async start(options: DaemonOptions): Promise<RunningDaemon> {
    const config: Config = await options.load();
    const forwarding: Forwarding | undefined =
      config.kernel && (await openForwarding(config.kernel, options.log));
    const daemon: RunningDaemon = new RunningDaemon(options, config, forwarding);
    try {
      await daemon.inTurn((): Promise<void> => daemon.open());
      return daemon;
    } catch (error: unknown) {
      await daemon.stop();
      throw error;
    }
  }

  private constructor(options: DaemonOptions, config: Config, forwarding: Forwarding | undefined) {
    this.options = options;
    this.config = config;
    this.forwarding = forwarding;
    this.control = options.control || config.control || makeDefaultSocketPath();
    this.speaker = new Speaker({
      ...config.speaker,
      protocols: PROTOCOLS,
      resolver: forwarding?.resolver,
    });
    this.speaker.on("log", options.log);
  }

  /** Where its HTTP listener is, if it has one. */
  get url(): string | undefined {
    return this.site?.url;
  }

  /** Applies the difference to the configuration as it now stands; or throws, and changes nothing. */
  async reload(): Promise<ConfigurationChanges> {
    const { log } = this.options;
    try {
      const changes: ConfigurationChanges = await this.inTurn(
        (): Promise<ConfigurationChanges> => this.applyReload(),
      );
      const message: string = `reloaded: ${describeChanges(changes).join("; ")}`;
      log({ level: "info", event: "reload", message });
      return changes;
    } catch (error: unknown) {
      for (const line of messageOf(error).split("\n")) {
        log({ level: "error", event: "reload-failed", message: `not reloaded: ${line}` });
      }
      throw error;
    }
  }

  /** Sends each peer a Cease, and gives back all that the daemon holds. */
  stop(): Promise<void> {
    return this.inTurn(async (): Promise<void> => {
      this.stopped = true;
      await this.speaker.stop();
      await this.forwarding?.close();
      this.site?.close();
      this.closeControl?.();
    });
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result: Promise<T> = this.turn.then(task);
    this.turn = result.catch((): void => {});
    return result;
  }

  private async open(): Promise<void> {
    // First, so that a second daemon is refused before it touches anything.
    this.closeControl = await listenForControl(
      this.control,
      (command: string, request: ControlRequest): Reply => {
        if (Object.hasOwn(HANDLERS, command)) return HANDLERS[command](this, request);
        throw new UsageError(`the daemon has no command ${JSON.stringify(command)}`);
      },
    );
    this.site = await this.openSite(this.config);
    await this.forwarding?.attach(this.speaker);
    await this.speaker.start();
  }

  private async openSite({ http }: Config): Promise<Site | undefined> {
    if (!http) return undefined;
    const { serveDaemon } = await import("./http/api.js");
    return serveDaemon(this.speaker, http, (): readonly string[] => this.config.httpHosts ?? []);
  }

  private async applyReload(): Promise<ConfigurationChanges> {
    if (this.stopped) throw new Failure("the daemon is stopping");
    const next: Config = await this.options.load();
    const differs = (key: keyof Config): boolean => !isDeepStrictEqual(this.config[key], next[key]);
    const fixed: string | undefined = FIXED_KEYS.find(differs);
    if (fixed) throw new ConfigError(`${fixed} cannot change while the daemon runs; restart it`);

    const site: Site | undefined = differs("http") ? await this.openSite(next) : this.site;
    let unused: Site | undefined = site;
    try {
      const changes: ConfigurationChanges = await this.speaker.configure(next.speaker);
      const own: string[] = (["http", "httpHosts"] as const).filter(differs);
      [unused, this.site, this.config] = [this.site, site, next];
      return { ...changes, settings: [...changes.settings, ...own] };
    } catch (error: unknown) {
      if (!(error instanceof OptionError)) throw error;
      throw new ConfigError(error.message.replace(/^[^:]*/gm, kebabCase));
    } finally {
      if (unused !== this.site) unused?.close();
    }
  }
}
