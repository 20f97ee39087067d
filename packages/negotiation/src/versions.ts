import { type Agreement, type ConnectionOptions, type Protocol, ValueError } from "@polybgp/core";
import { AS_TRANS } from "@polybgp/core/toolkit";
import { BGP1 } from "./framing.js";
import type { Note } from "./types.js";

/** Why a version does not support the options, if it does not. */
export function objectionTo(protocol: Protocol, options: ConnectionOptions): string | undefined {
  try {
    protocol.createConnection(options);
    return undefined;
  } catch (error: unknown) {
    if (error instanceof ValueError) return error.message;
    throw error;
  }
}

/** The warning for a peer that cannot know our true AS, if this is one. */
export function asTransWarning(
  { localAs }: ConnectionOptions,
  { localCapabilities, remoteCapabilities }: Agreement,
): string | undefined {
  const knowsIt = (names: readonly string[]): boolean => names.includes("four-octet-as");
  if (localAs <= 0xffff || [localCapabilities, remoteCapabilities].every(knowsIt)) return undefined;
  return `the peer has no four-octet AS numbers, so it sees our AS ${localAs} as AS ${AS_TRANS}`;
}

/** The versions that we may speak with one peer, in order. */
export class Versions {
  /** Highest first. */
  readonly numbers: readonly number[];
  readonly leftOut: Note[] = [];
  private readonly usable: Protocol[] = [];

  /** Throws a `ValueError` if there is none. */
  constructor(protocols: readonly Protocol[], options: ConnectionOptions) {
    if (!Array.isArray(protocols)) {
      throw new ValueError("protocols must be a list of versions, such as [bgp3, bgp4]");
    }
    const sorted: Protocol[] = protocols.toSorted(
      (a: Protocol, b: Protocol): number => b.version - a.version,
    );
    for (const [index, protocol] of sorted.entries()) {
      const { name, version } = protocol;
      if (version === sorted[index - 1]?.version) {
        throw new ValueError(`${name} is given twice; allow one edition of each version`);
      }
      const objection: string | undefined = objectionTo(protocol, options);
      if (objection === undefined) this.usable.push(protocol);
      else
        this.leftOut.push({ kind: "left-out", version, text: `${name} is left out: ${objection}` });
    }
    if (this.usable.length === 0) {
      const reasons: string[] = this.leftOut.map(({ text }: Note): string => text);
      throw new ValueError(["no version is left to speak", ...reasons].join("; "));
    }
    this.numbers = this.usable.map(({ version }: Protocol): number => version);
  }

  get highest(): Protocol {
    return this.usable[0];
  }

  get several(): boolean {
    return this.usable.length > 1;
  }

  get bgp1(): Protocol | undefined {
    return this.usable.find(({ version }: Protocol): boolean => version === BGP1);
  }

  /** The version that reads an OPEN with the 19-octet header and this number. */
  newer(version: number): Protocol | undefined {
    const protocol: Protocol | undefined = this.atMost(version);
    return protocol?.version === version && version !== BGP1 ? protocol : undefined;
  }

  atMost(limit: number): Protocol | undefined {
    return this.usable.find(({ version }: Protocol): boolean => version <= limit);
  }

  /** What to hint at when refusing an OPEN. A hint equal to the bid says that we fall back to it. */
  hintFor(bid: number): Protocol {
    return this.newer(bid) ?? this.atMost(bid - 1) ?? this.usable[this.usable.length - 1];
  }

  /** Whose OPEN goes before that hint: a BGP-1 frame would not be read. */
  openFor(hint: Protocol): Protocol {
    return hint.version === BGP1 ? this.usable[this.usable.length - 2] : hint;
  }
}
