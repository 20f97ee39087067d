// The daemon's HTTP API, as far as the page reads it.

import type { Route } from "@polybgp/core";

const TIMEOUT_MS: number = 10_000;

/** An element of `/api/peers`. */
export interface Peer {
  readonly name: string;
  readonly address: string;
  readonly as: number;
  readonly state: string;
  readonly enabled: boolean;
  readonly version: number | null;
  /** Those allowed, highest first. */
  readonly versions: readonly number[];
  readonly uptime?: number;
  readonly received: number;
  readonly advertised: number;
  readonly withheld: number;
  readonly withheldBy: Readonly<Record<string, number>>;
  readonly lastError?: { readonly reason: string };
  readonly history: readonly { readonly message: string }[];
}

/** A route that took part in a decision, or could not. */
export interface Candidate extends Route {
  readonly from: string;
  readonly best: boolean;
  readonly ineligible?: string;
  readonly lostAt?: string;
}

/** What one peer is given for a prefix. */
export interface Delivery {
  readonly peer: string;
  readonly outcome: "sent" | "split" | "withheld" | "filtered" | "no-route";
  readonly reason?: string;
  readonly route?: Route & { readonly splitFrom?: string };
  readonly lost?: readonly string[];
  readonly networks?: readonly string[];
  readonly pending: boolean;
}

/** The answer of `/api/explain`. */
export interface Explanation {
  readonly prefix: string;
  readonly candidates: readonly Candidate[];
  readonly decidedBy?: string;
  readonly deliveries: readonly Delivery[];
}

/** Gives null if what answers is no daemon. Rejects with the daemon's own words, if it has any. */
async function ask<T>(path: string): Promise<T | null> {
  const response: Response = await fetch(path, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(
    (): never => {
      throw new Error("the daemon does not answer");
    },
  );
  if (response.headers.get("Content-Type")?.includes("json")) {
    const body: T & { readonly error?: string } = await response.json();
    if (response.ok) return body;
    throw new Error(body.error);
  }
  if (response.ok || response.status === 404) return null;
  throw new Error(`the server answers with status ${response.status}`);
}

/** The daemon's peers, or null if no daemon serves the page. */
export function fetchPeers(): Promise<Peer[] | null> {
  return ask("api/peers");
}

/** All that the daemon decided about a prefix, or about the longest match of an address. */
export function fetchExplanation(target: string): Promise<Explanation | null> {
  return ask(`api/explain?${new URLSearchParams({ target })}`);
}
