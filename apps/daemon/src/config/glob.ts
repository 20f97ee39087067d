import { globSync, isDynamicPattern } from "tinyglobby";

/** The files that a pattern of `include` names, in the order of their names. */
export function filesOf(pattern: string, folder: string): string[] {
  if (!isDynamicPattern(pattern)) return [pattern];
  return globSync(pattern, { cwd: folder, expandDirectories: false }).sort();
}
