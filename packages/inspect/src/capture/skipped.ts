import { counted, formatCount } from "../words.js";

const WORDS = {
  "not-tcp": "with no TCP segment",
  fragment: "with a later fragment of an IP datagram",
  "cut-header": "cut off before the end of the TCP header (use tcpdump -s 0)",
  "other-port": "on other ports",
  "not-bgp": "on TCP connections with no BGP or BMP",
  repeat: "retransmitted",
} as const;

/** Why a packet is not read. A number is a link type that we do not know. */
export type Skip = keyof typeof WORDS | number;

/** Counts the packets of a capture that are not read. */
export class Skipped {
  private readonly counts: Map<Skip, number> = new Map();

  add(why: Skip, count = 1): void {
    if (count > 0) this.counts.set(why, (this.counts.get(why) ?? 0) + count);
  }

  /** The link types among them. */
  get linkTypes(): number[] {
    return [...this.counts.keys()].filter((why: Skip): why is number => typeof why === "number");
  }

  /** The counts in a sentence, if there are any. */
  describe(packets: number): string | undefined {
    if (this.counts.size === 0) return undefined;
    let total = 0;
    const parts: string[] = [...this.counts].map(([why, count]: [Skip, number]): string => {
      total += count;
      return `${formatCount(count)} ${typeof why === "number" ? `of link type ${why}` : WORDS[why]}`;
    });
    return `skipped ${formatCount(total)} of ${counted(packets, "packet")}: ${parts.join("; ")}`;
  }
}
