import { transform } from "esbuild";
import type { Options } from "tsup";

type Plugin = NonNullable<Options["plugins"]>[number];

/**
 * esbuild turns each top-level `const` into a `var`, which V8 must load anew at every use. This
 * turns back those whose capital marks them as constants or classes.
 */
export const keepConstants: Plugin = {
  name: "keep-constants",
  async renderChunk(text: string): Promise<{ code: string }> {
    const code: string = text.replace(/^var (?=[A-Z]\w* = )/gm, "const ");
    // Throws if one of them is assigned to after all.
    await transform(code, { logOverride: { "assign-to-constant": "error" } });
    return { code };
  },
};
