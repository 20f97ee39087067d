import type { LinkType } from "@polybgp/core";
import { UsageError } from "@polybgp/daemon/failure";
import { listVersions, type PeerOptions, type VersionInfo } from "@polybgp/inspect";
import type { JsonOptions } from "../../registration.js";

export interface VersionFlags extends JsonOptions {
  readonly versions?: string;
  readonly editions?: string;
}

export interface PeerFlags extends VersionFlags {
  readonly internal?: boolean;
  readonly linkType?: LinkType;
  readonly capabilities?: boolean;
}

/** The words of `a,b c`. */
export function listOf(text: string): string[] {
  return text.match(/[^\s,]+/g) ?? [];
}

/** The editions of these versions, where those in `editions` stand in for their version's latest. */
export function chooseVersions(versions: string | undefined, editions?: string): string[] {
  const picked: VersionInfo[] =
    editions === undefined ? [] : listVersions(editions === "all" ? undefined : listOf(editions));
  const wanted: VersionInfo[] = versions === undefined ? picked : listVersions(listOf(versions));
  const isOf = (list: VersionInfo[], { version }: VersionInfo): boolean =>
    list.some((other: VersionInfo): boolean => other.version === version);
  const stray: VersionInfo | undefined = picked.find(
    (it: VersionInfo): boolean => !isOf(wanted, it),
  );
  if (stray && editions !== "all") {
    throw new UsageError(
      `${stray.edition} is an edition of version ${stray.version}, which was not chosen`,
    );
  }
  return [
    ...wanted.filter((it: VersionInfo): boolean => !isOf(picked, it)),
    ...picked.filter((it: VersionInfo): boolean => isOf(wanted, it)),
  ].map(({ edition }: VersionInfo): string => edition);
}

/** What the flags that the subcommands share come to. */
export function optionsOf(flags: PeerFlags): PeerOptions {
  const { internal, linkType, capabilities, editions } = flags;
  const all: string = listVersions()
    .map(({ version }: VersionInfo): number => version)
    .join();
  return {
    versions: chooseVersions(flags.versions ?? all, editions),
    internal,
    linkType,
    capabilities,
  };
}
