/** What the whole benchmark was started with. */
export interface Settings {
  /** The namespace for the daemons. */
  readonly namespace: string;
  /** The one beside it, in which the benchmark itself runs. */
  readonly rigNamespace: string;
  readonly runs: number;
  /** The folder of recorded traffic. */
  readonly data: string;
  /** The command to measure. */
  readonly command: string;
  /** Only the loads whose names match. */
  readonly only: RegExp;
}
