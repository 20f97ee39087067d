import { type Fault, type Protocol, ValueError } from "@polybgp/core";
import { FAULTS } from "@polybgp/core/toolkit";
import { errorNumberOf } from "../decode/reading.js";
import type { ErrorNumber } from "../decode/types.js";
import { quote } from "../input/text.js";
import { infoOf, protocolsNamed, type VersionInfo } from "../versions.js";
import type { VersionOptions } from "./rendition.js";

/** One fault in each version. */
export interface ErrorRow {
  readonly fault: Fault;
  /** The part of the protocol that it concerns, such as `open`. */
  readonly part: string;
  /** One for each version; null where it has no NOTIFICATION for the fault. */
  readonly errors: readonly (ErrorNumber | null)[];
}

/** The versions' NOTIFICATION codes, side by side. */
export interface ErrorComparison {
  readonly versions: readonly VersionInfo[];
  readonly rows: readonly ErrorRow[];
}

export function checkFault(name: string): asserts name is Fault {
  if (Object.hasOwn(FAULTS, name)) return;
  const all: string[] = Object.keys(FAULTS);
  const near: string[] = all.filter((fault: string): boolean => fault.includes(name.toLowerCase()));
  throw new ValueError(
    `${quote(name)} is no fault; use ${(near.length > 0 ? near : all).join(", ")}`,
  );
}

/** The code of one fault in each version, or of every fault that one of them reports. */
export function compareErrors(fault?: string, options: VersionOptions = {}): ErrorComparison {
  const protocols: readonly Protocol[] = protocolsNamed(options.versions);
  const rowOf = (name: string): ErrorRow => {
    checkFault(name);
    const errors: (ErrorNumber | null)[] = protocols.map(
      (protocol: Protocol): ErrorNumber | null => errorNumberOf(protocol, name) ?? null,
    );
    return { fault: name, part: FAULTS[name], errors };
  };
  const isReported = ({ errors }: ErrorRow): boolean => errors.some(Boolean);
  return {
    versions: protocols.map(infoOf),
    rows: fault === undefined ? Object.keys(FAULTS).map(rowOf).filter(isReported) : [rowOf(fault)],
  };
}
