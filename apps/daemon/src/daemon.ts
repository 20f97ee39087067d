import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import type { Family } from "@polybgp/core";
import {
  type ConfigurationChanges,
  type ConfigurationPreview,
  OptionError,
  Speaker,
  type StopOptions,
} from "@polybgp/speaker";
import { changesThatNeed, kebabCase } from "@polybgp/speaker/toolkit";
import { EphemeralRoutes } from "./announcements/ephemeral.js";
import type { Config } from "./config/parse.js";
import { DAEMON_KEYS } from "./config/schema.js";
import { type ControlRequest, listenForControl, type Reply } from "./control/server.js";
import { makeDefaultSocketPath } from "./control/socket-path.js";
import { ConfigError, causeOf, Failure, messageOf, UsageError } from "./failure.js";
import { HANDLERS } from "./handlers.js";
import { HttpListener } from "./http/listener.js";
import type { Site } from "./http/site.js";
import type { Log } from "./log.js";
import { openParts, type Parts } from "./parts/index.js";
import type { Part } from "./parts/part.js";
import { PROTOCOLS } from "./protocols.js";
import { setRestartMark, wasRestarted } from "./restart-mark.js";
import type { Daemon } from "./service.js";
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

/** `announce --ephemeral` must be back before our End-of-RIB has peers drop its routes. */
const HOLDERS_WAIT_MS = 250;

/** A speaker with its control socket, its HTTP listener and its optional parts. */
export class RunningDaemon implements Daemon {
  readonly speaker: Speaker;
  readonly parts: Parts;
  readonly ephemeral: EphemeralRoutes;
  /** The path of its control socket. */
  readonly control: string;
  /** Settles as the first `stop` does, whoever calls it. */
  readonly stopped: Promise<void>;
  config: Config;
  reloadFailure: string | undefined;
  private readonly options: DaemonOptions;
  private readonly http: HttpListener;
  private closeControl: (() => void) | undefined;
  private followStop: ((stopping: Promise<void>) => void) | undefined;
  private restarted = false;
  // Starting, each reload and stopping take turns.
  private turn: Promise<unknown> = Promise.resolve();

  /** Gives a daemon that is ready, or leaves all as it found it and throws. */
  static async start(options: DaemonOptions): Promise<RunningDaemon> {
    const config: Config = await options.load();
    const parts: Parts = await openParts(config, options.log);
    const daemon: RunningDaemon = new RunningDaemon(options, config, parts);
    try {
      await daemon.inTurn((): Promise<void> => daemon.open());
      return daemon;
    } catch (error: unknown) {
      // What an earlier run left for its successor stays for the next try.
      await daemon.close({ graceful: daemon.restarted });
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
    });
    this.speaker.on("log", options.log);
    this.ephemeral = new EphemeralRoutes(this.speaker);
    this.http = new HttpListener(
      async (at: Endpoint): Promise<Site> => (await import("./http/api.js")).serveDaemon(this, at),
    );
    this.stopped = new Promise((resolve: (stopping: Promise<void>) => void): void => {
      this.followStop = resolve;
    });
  }

  get url(): string | undefined {
    return this.http.url;
  }

  async reload(): Promise<ConfigurationChanges> {
    const { log } = this.options;
    try {
      const changes: ConfigurationChanges = await this.withNextConfig(
        (next: Config): Promise<ConfigurationChanges> => this.apply(next),
      );
      this.reloadFailure = undefined;
      const message = `reloaded: ${describeChanges(changes).join("; ")}`;
      log({ level: "info", event: "reload", message });
      return changes;
    } catch (error: unknown) {
      const lines: string[] = messageOf(error).split("\n");
      [this.reloadFailure] = lines;
      for (const line of lines) {
        log({ level: "error", event: "reload-failed", message: `not reloaded: ${line}` });
      }
      throw error;
    }
  }

  previewReload(): Promise<ConfigurationPreview> {
    return this.withNextConfig(
      (next: Config): Promise<ConfigurationPreview> => this.speaker.preview(next.speaker),
    );
  }

  stop(cause: string, options: StopOptions = {}): Promise<void> {
    if (this.followStop) {
      const message = `stopping ${options.graceful ? "gracefully " : ""}on ${cause}`;
      this.options.log({ level: "info", event: "stopping", message });
      this.followStop(this.inTurn((): Promise<void> => this.close(options)));
      this.followStop = undefined;
    }
    return this.stopped;
  }

  private inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result: Promise<T> = this.turn.then(task);
    this.turn = result.catch((): void => {});
    return result;
  }

  private async open(): Promise<void> {
    const { kernel } = this.parts;
    this.restarted = wasRestarted(this.control);
    // First, so that a second daemon is refused before it touches anything.
    this.closeControl = await listenForControl(
      this.control,
      (command: string, request: ControlRequest): Reply => {
        if (Object.hasOwn(HANDLERS, command)) return HANDLERS[command](this, request);
        throw new UsageError(`the daemon has no command ${JSON.stringify(command)}`);
      },
      // The saved state must be restored before a command changes any of it.
      this.turn,
    );
    await this.http.moveFor(this.config.http, async (): Promise<void> => {
      for (const part of Object.values<Part>(this.parts)) await part.attach(this.speaker);
      const forwarding: readonly Family[] | undefined = kernel && (kernel.preserved ?? []);
      this.restarted ||= Boolean(forwarding?.length);
      if (this.restarted) await sleep(HOLDERS_WAIT_MS);
      await this.speaker.start({ restarted: this.restarted, forwarding });
      for (const part of Object.values<Part>(this.parts)) part.started?.();
    });
    this.mark(false);
  }

  private async close(options: StopOptions): Promise<void> {
    if (options.graceful) this.parts.kernel?.freeze?.();
    await this.speaker.stop(options);
    for (const part of Object.values<Part>(this.parts)) await part.close(options.graceful);
    this.http.close();
    if (this.closeControl && options.graceful) this.mark(true);
    // Last, so that whoever waits for it can start the next daemon at once.
    this.closeControl?.();
  }

  private mark(restarting: boolean): void {
    try {
      setRestartMark(this.control, restarting);
    } catch (error: unknown) {
      const message = `cannot tell the next start how this run ended: ${causeOf(error)}`;
      this.options.log({ level: "warn", event: "restart-mark", message });
    }
  }

  /** Reads the file again for `use`, and adds the daemon's own keys to the changes that it gives. */
  private withNextConfig<T extends ConfigurationChanges>(
    use: (next: Config) => Promise<T>,
  ): Promise<T> {
    return this.inTurn(async (): Promise<T> => {
      if (!this.followStop) throw new Failure("the daemon is stopping");
      const next: Config = await this.options.load();
      const own: string[] = Object.keys(DAEMON_KEYS).filter(
        (key: string): boolean =>
          !isDeepStrictEqual(Reflect.get(this.config, key), Reflect.get(next, key)),
      );
      const [fixed]: string[] = changesThatNeed("restart", DAEMON_KEYS, this.config, next);
      if (fixed) {
        throw new ConfigError(
          `${kebabCase(fixed)} cannot change while the daemon runs; restart it`,
        );
      }
      try {
        const changes: T = await use(next);
        return { ...changes, settings: [...changes.settings, ...own] };
      } catch (error: unknown) {
        if (!(error instanceof OptionError)) throw error;
        throw new ConfigError(error.message.replace(/^[^:]*/gm, kebabCase));
      }
    });
  }

  private async apply(next: Config): Promise<ConfigurationChanges> {
    const changes: ConfigurationChanges = await this.http.moveFor(
      next.http,
      (): Promise<ConfigurationChanges> => this.speaker.configure(next.speaker),
    );
    this.config = next;
    for (const prefix of [...changes.routes.added, ...changes.routes.changed]) {
      this.ephemeral.forget(prefix);
    }
    for (const part of Object.values<Part>(this.parts)) await part.configure?.(next);
    this.parts.state?.reloaded(changes);
    await this.parts.state?.saved();
    return changes;
  }
}
