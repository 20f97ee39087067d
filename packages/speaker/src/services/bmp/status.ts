/** How one BMP collector stands. */
export interface CollectorStatus {
  /** Its host and port. */
  readonly address: string;
  /** While `dumping`, it is sent the routes that were there before it connected. */
  readonly state: "connecting" | "dumping" | "up" | "down";
  readonly monitor: readonly string[];
  /** How often it has been connected. */
  readonly connections: number;
  /** How often it fell so far behind that its connection was begun again. */
  readonly overruns: number;
  readonly sentBytes: number;
  /** What it has yet to read. */
  readonly queuedBytes: number;
  /** Why it is not connected. */
  readonly error?: string;
}
