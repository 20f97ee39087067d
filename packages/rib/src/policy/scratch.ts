import { OctetWriter } from "@polybgp/core";

const CAPACITY = 8192;
/** Longer views are rare, and are made each time. */
const LONGEST_KEPT = 512;

/** A writer that is reused, with its views: making one costs more than most edits do. */
export class Scratch {
  readonly out: OctetWriter = new OctetWriter(CAPACITY);
  private readonly views: (Uint8Array | undefined)[] = Array(LONGEST_KEPT + 1).fill(undefined);

  /** Empties the writer, and gives it. */
  reset(): OctetWriter {
    // A writer that has grown has left the old views behind.
    if (this.out.length > CAPACITY / 2) this.views.fill(undefined);
    return this.out.reset();
  }

  /** What has been written, valid until the next write. */
  view(): Uint8Array {
    const { out, views } = this;
    if (out.length > LONGEST_KEPT) return out.view();
    const view: Uint8Array = views[out.length] ?? out.view();
    views[out.length] = view;
    return view;
  }
}
