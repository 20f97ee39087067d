// The kernel's routes change between two datagrams of a dump, which makes IPv6 skip some.

import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { tempFolder } from "../../apps/cli/test/support/command.js";
import { ROOT } from "../../scripts/workspace.js";
import { linked, oursIn, output } from "./kernel-lab.js";

const routes = (count, first, more) =>
  Array.from({ length: count }, (_, n) => `${first}:${n}::/32 via fd00::2 ${more}`);

const PRELUDE = `
  import { execFileSync } from "node:child_process";
  import { KernelTable } from "@polybgp/linux";

  /** Runs work to its end, with commands of ip after its third pause. */
  function finish(work, commands = []) {
    for (let pauses = 0; ; pauses++) {
      if (pauses === 3) execFileSync("ip", ["-batch", "-"], { input: commands.join("\\n") });
      const { done, value } = work.next();
      if (done) return value;
    }
  }`;

/** Runs a program in a namespace, and gives the JSON that it prints. */
function runIn(namespace, program) {
  const outfile = join(tempFolder(), "program.mjs");
  const stdin = { contents: PRELUDE + program, resolveDir: ROOT };
  const tsconfig = join(ROOT, "tsconfig.json");
  buildSync({ stdin, tsconfig, outfile, bundle: true, platform: "node", format: "esm" });
  const koffi = `NODE_PATH=${join(ROOT, "packages/linux/node_modules")}`;
  return JSON.parse(output(namespace, "env", koffi, process.execPath, outfile));
}

/** Removes routes that the dump has passed, and adds one, which makes the kernel start it anew. */
const disturbance = (passed) =>
  JSON.stringify([
    ...passed.map((route) => `route delete ${route}`),
    "route add fd09::/32 via fd00::2 protocol 179",
  ]);

test("a reading that another polybgp disturbs loses no route, and says so", (context) => {
  const { router } = linked(context);
  const [theirs, statics] = [
    routes(50, "fd01", "protocol 179"),
    routes(2000, "fd02", "protocol static"),
  ];
  router.ip(...[...theirs, ...statics].map((route) => `route add ${route}`));
  const readings = runIn(
    router,
    `const table = new KernelTable(7, 179);
    const read = (commands) => {
      const { others, isSound } = finish(table.read(), commands);
      return [others.filter(({ protocol }) => protocol === 4).length, isSound];
    };
    console.log(JSON.stringify([read(), read(${disturbance([...theirs, statics.at(-1)])}), read()]));`,
  );
  expect(readings).toEqual([
    [2000, true],
    [1999, false],
    [1999, true],
  ]);
});

test("a sweep that is disturbed leaves no route", (context) => {
  const { router } = linked(context);
  const [statics, ours] = [
    routes(50, "fd01", "protocol static"),
    routes(2000, "fd02", "protocol 179"),
  ];
  router.ip(...[...statics, ...ours].map((route) => `route add ${route}`));
  const sweep = `console.log(finish(new KernelTable(254, 179).sweep(console.log), ${disturbance(statics)}));`;
  expect([runIn(router, sweep), oursIn(router)]).toEqual([2001, []]);
});
