// The daemon's HTTP API, as far as the page reads it.

import type { Route } from "@polybgp/core";

const TIMEOUT_MS: number = 30_000;

/** An element of `/api/peers`. */
export interface Peer {
  readonly name: string;
  readonly address: string;
  readonly as: number;
  readonly state: string;
  readonly enabled: boolean;
  readonly drained?: boolean;
  readonly description?: string;
  readonly group?: string;
  readonly heldDown?: string;
  readonly version: number | null;
  /** Those allowed, highest first. */
  readonly versions: readonly number[];
  readonly uptime?: number;
  readonly received: number;
  readonly accepted: number;
  readonly advertised: number;
  readonly withheld: number;
  readonly withheldBy: Readonly<Record<string, number>>;
  readonly lastError?: { readonly reason: string; readonly advice?: string };
  readonly history: readonly { readonly message: string }[];
}

/** A route that took part in a decision, or could not. */
export interface Candidate extends Route {
  readonly from: string;
  readonly best: boolean;
  readonly ineligible?: string;
  readonly lostAt?: string;
  readonly rule?: string;
  readonly rpki?: string;
  readonly aspa?: string;
  readonly stale?: boolean;
  readonly records?: { readonly roas: readonly Roa[]; readonly aspas: readonly Aspa[] };
}

/** A record that covers a route's prefix. */
export interface Roa {
  readonly prefix: string;
  readonly maxLength: number;
  readonly as: number;
}

/** The record of an AS in a route's path. */
export interface Aspa {
  readonly customer: number;
  readonly providers: readonly number[];
}

/** What one peer is given for a prefix. */
export interface Delivery {
  readonly peer: string;
  readonly outcome: "sent" | "split" | "withheld" | "filtered" | "no-route";
  readonly reason?: string;
  readonly rule?: string;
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

/** The answer of `/api/search`. */
export interface Found {
  readonly prefixes: number;
  readonly paths: number;
  readonly routes: readonly Candidate[];
  readonly truncated: boolean;
  readonly hints: readonly string[];
}

/** The answer of `/api/status`. */
export interface Status {
  readonly as: number;
  readonly routerId: string;
  readonly uptime: number;
  readonly prefixes: number;
  readonly paths: number;
  readonly features: Readonly<Record<string, string | undefined>>;
}

/** The UPDATEs of one interval. */
export interface Sample {
  readonly time: string;
  readonly received: number;
  readonly sent: number;
}

/** The answer of `/api/activity`, oldest first. */
export interface Activity {
  readonly interval: number;
  readonly samples: readonly Sample[];
}

/** Something that happened to a prefix. */
export interface PastEvent {
  readonly time: string;
  readonly peer: string;
  readonly event: string;
  readonly route?: Route;
}

/** The answer of `/api/history`, oldest first. */
export interface Past {
  readonly events: readonly PastEvent[];
  readonly truncated: boolean;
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

/** The first routes that match, and a count of them all. */
export function fetchRoutes(query: Readonly<Record<string, string>>): Promise<Found | null> {
  return ask(`api/search?${new URLSearchParams(query)}`);
}

/** The daemon's identity and the size of its table. */
export function fetchStatus(): Promise<Status | null> {
  return ask("api/status");
}

/** The UPDATEs of the last minutes. */
export function fetchActivity(): Promise<Activity | null> {
  return ask("api/activity");
}

/** The latest events of a prefix, from the daemon's MRT log. */
export function fetchHistory(prefix: string): Promise<Past | null> {
  return ask(`api/history?${new URLSearchParams({ prefix, limit: "20" })}`);
}
