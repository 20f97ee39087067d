import { isDeepStrictEqual } from "node:util";
import { type ConfigurationChanges, OptionError, Speaker } from "@polybgp/speaker";
import { kebabCase } from "./config/key-names.js";
import type { Config } from "./config/parse.js";
import { type ControlRequest, listenForControl, type Reply } from "./control/server.js";
import { makeDefaultSocketPath } from "./control/socket-path.js";
import { ConfigError, Failure, messageOf, UsageError } from "./failure.js";
import { type Daemon, HANDLERS } from "./handlers.js";
import { HttpListener } from "./http/listener.js";
import type { Site } from "./http/site.js";
import type { Log } from "./log.js";
import { openParts, type Parts } from "./parts/index.js";
import type { Part } from "./parts/part.js";
import { PROTOCOLS } from "./protocols.js";
import { describeChanges } from "./text/changes.js";
import type { Endpoint } from "./values.js";

/** What a daemon is started with. */
export interface DaemonOptions {
  /** Gives the configuration, at the start and for each reload. */
  readonly load: () => Promise<Config>;
  readonly log: Log;
  /** Outranks the configuration's. */
  readonly control?: string;
}

const FIXED_KEYS: readonly (keyof Config)[] = ["control", "kernel"];

/** A speaker with its control socket, its HTTP listener and its optional parts. */
export class RunningDaemon implements Daemon {
  readonly speaker: Speaker;
  /** The path of its control socket. */
  readonly control: string;
  private readonly options: DaemonOptions;
  readonly parts: Parts;
  private config: Config;
  private readonly http: HttpListener = new HttpListener(
    (at: Endpoint): Promise<Site> => this.openSite(at),
  );
  private closeControl: (() => void) | undefined;
  private stopped = false;
  // Starting, each reload and stopping take turns.
  private turn: Promise<unknown> = Promise.resolve();

  /** Gives a daemon that is ready, or leaves nothing behind and throws. */
  static async start(options: DaemonOptions): Promise<RunningDaemon> {
    const config: Config = await options.load();
    const parts: Parts = await openParts(config, options.log);
    const daemon: RunningDaemon = new RunningDaemon(options, config, parts);
    try {
      await daemon.inTurn((): Promise<void> => daemon.open());
      return daemon;
    } catch (error: unknown) {
      await daemon.stop();
      throw error;
    }
  }

  private constructor(options: DaemonOptions, config: Config, parts: Parts) {
    this.options = options;
    this.config = config;
    this.parts = parts;
    this.control = options.control || config.control || makeDefaultSocketPath();
    this.speaker = new Speaker({
      ...config.speaker,
      protocols: PROTOCOLS,
      resolver: parts.kernel?.resolver,
      ...parts.kernel?.speakerOptions,
    });
    this.speaker.on("log", options.log);
  }

  /** Where its HTTP listener is, if it has one. */
  get url(): string | undefined {
    return this.http.url;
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
      for (const part of Object.values<Part>({ ...this.parts })) await part.close();
      this.http.close();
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
    await this.http.moveFor(this.config.http, async (): Promise<void> => {
      for (const part of Object.values<Part>({ ...this.parts })) await part.attach(this.speaker);
      await this.speaker.start();
    });
  }

  private async openSite(at: Endpoint): Promise<Site> {
    const { serveDaemon } = await import("./http/api.js");
    return serveDaemon(this.speaker, at, (): readonly string[] => this.config.httpHosts ?? []);
  }

  private async applyReload(): Promise<ConfigurationChanges> {
    if (this.stopped) throw new Failure("the daemon is stopping");
    const next: Config = await this.options.load();
    const differs = (key: keyof Config): boolean => !isDeepStrictEqual(this.config[key], next[key]);
    const fixed: string | undefined = FIXED_KEYS.find(differs);
    if (fixed) throw new ConfigError(`${fixed} cannot change while the daemon runs; restart it`);

    try {
      const changes: ConfigurationChanges = await this.http.moveFor(
        next.http,
        (): Promise<ConfigurationChanges> => this.speaker.configure(next.speaker),
      );
      const own: string[] = (["http", "httpHosts"] as const).filter(differs);
      this.config = next;
      return { ...changes, settings: [...changes.settings, ...own] };
    } catch (error: unknown) {
      if (!(error instanceof OptionError)) throw error;
      throw new ConfigError(error.message.replace(/^[^:]*/gm, kebabCase));
    }
  }
}
