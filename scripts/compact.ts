import { transform } from "esbuild";
import type { Options } from "tsup";

type Plugin = NonNullable<Options["plugins"]>[number];

/**
 * V8 keeps a program's text in memory, at two octets a character if one comment has a "§". This
 * drops the comments and the white space. Names stay, so that a stack trace can still be read.
 */
export const compact: Plugin = {
  name: "compact",
  renderChunk: (text: string): Promise<{ code: string }> =>
    transform(text, { target: "node20", minifyWhitespace: true, lineLimit: 200 }).then(
      ({ code }: { code: string }): { code: string } => ({ code }),
    ),
};
