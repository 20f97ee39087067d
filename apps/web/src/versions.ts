import { listVersions, type VersionInfo } from "@polybgp/inspect";
import { attempt } from "./attempt.js";
import type { Option } from "./controls/inputs.js";
import { itemsOf } from "./shell/address.js";

/** Every version and edition, oldest first. */
export const EDITIONS: readonly VersionInfo[] = listVersions();

/** The latest edition of each version. */
export const LATEST: readonly VersionInfo[] = EDITIONS.filter(
  ({ version }: VersionInfo, index: number): boolean => EDITIONS[index + 1]?.version !== version,
);

/** How the address names an edition: by its version if it is the latest, and else by its text. */
export function keyOf({ version, edition }: VersionInfo): string {
  const isLatest: boolean = LATEST.some(
    (latest: VersionInfo): boolean => latest.edition === edition,
  );
  return isLatest ? String(version) : edition;
}

/** An edition as something to choose. */
export function optionOf(info: VersionInfo): Option {
  return [keyOf(info), info.name];
}

/** The keys of those editions in a list that can be read, however they are spelt. */
export function keysIn(list: string): string[] {
  return itemsOf(list).flatMap(
    (name: string): string[] =>
      attempt((): string[] => listVersions([name]).map(keyOf)).value ?? [],
  );
}
