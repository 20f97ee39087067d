import { isDeepStrictEqual } from "node:util";
import type { Endpoint } from "../values.js";
import type { Site } from "./site.js";

/** The daemon's HTTP listener, which a reload can open, close or move. */
export class HttpListener {
  private readonly serve: (at: Endpoint) => Promise<Site>;
  private at: Endpoint | undefined;
  private site: Site | undefined;

  constructor(serve: (at: Endpoint) => Promise<Site>) {
    this.serve = serve;
  }

  /** Where it listens, if it does. */
  get url(): string | undefined {
    return this.site?.url;
  }

  /** Moves to `at` and runs `task`. If either fails, it is where it was before. */
  async moveFor<T>(at: Endpoint | undefined, task: () => Promise<T>): Promise<T> {
    if (isDeepStrictEqual(at, this.at)) return task();
    const { site: old } = this;
    // An address and a wider one cannot both be bound on one port, so there the old must go first.
    const makesWay: boolean = old !== undefined && old.address.port === at?.port;
    if (makesWay) this.close();
    let site: Site | undefined;
    try {
      site = at && (await this.serve(at));
      const result: T = await task();
      this.close();
      [this.at, this.site] = [at, site];
      return result;
    } catch (error: unknown) {
      site?.close();
      if (old && makesWay) await this.reopen(old.address);
      throw error;
    }
  }

  close(): void {
    this.site?.close();
    this.site = undefined;
  }

  private async reopen(address: Endpoint): Promise<void> {
    const { at } = this;
    // If this fails too, the next reload must try again.
    this.at = undefined;
    [this.at, this.site] = [at, await this.serve(address)];
  }
}
