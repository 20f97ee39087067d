import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { BuildResult, Plugin, PluginBuild } from "esbuild";

/** What the page bundles beyond what the command does. */
const OF_THE_PAGE: readonly string[] = ["../web/node_modules/preact"];

function noticeOf(folder: string): string {
  const read = (file: string): string => readFileSync(join(folder, file), "utf8");
  const { name, version, license } = JSON.parse(read("package.json"));
  const texts: string[] = readdirSync(folder)
    .filter((file: string): boolean => /^(licen[cs]e|notice)/i.test(file))
    .map(read);
  return [`== ${name} ${version} (${license})\n`, ...texts].join("\n");
}

/** Gathers the licences of the packages in the bundle, which ask to travel with their code. */
export function notices(file: string): Plugin {
  const write = ({ metafile }: BuildResult): void => {
    const folders: string[] = Object.keys(metafile?.inputs ?? {}).flatMap(
      (input: string): string[] => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [],
    );
    const all: string[] = [...new Set([...folders, ...OF_THE_PAGE])].map(noticeOf);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, all.sort().join("\n"));
  };
  return { name: "notices", setup: (build: PluginBuild): void => build.onEnd(write) };
}
