/** The octets that one way of reading a text finds in it. */
export interface Found {
  /** One for each packet of a dump, or each place in the text that has some. */
  readonly blocks: readonly Uint8Array[];
  /** What the reader must be told, such as the lines that were skipped. */
  readonly notes?: readonly string[];
  /** The octets of hex that it passed over. */
  readonly passed?: number;
}
