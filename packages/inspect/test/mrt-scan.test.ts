import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test, vi } from "vitest";
import { lengthOf, octets } from "../../../test/support/octets.js";
import { update } from "./builders.js";

/** RFC 6396 §4.4.3: BGP4MP_MESSAGE_AS4. */
function record(message) {
  const body = `0000fbf0 0000fbf1 0000 0001 c0000201 c0000202 ${message}`;
  return `5f000000 0010 0004 0000${lengthOf(body)} ${body}`;
}

test("examples/mrt-scan.ts finds the prefixes with several origins", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "polybgp-"));
  const updates = [update("080a 18c63364"), update("080a", "0202 0000fbf0 0001000f")];
  writeFileSync(join(folder, "updates.gz"), gzipSync(octets(...updates.map(record))));
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  const { argv } = process;
  process.argv = ["node", "mrt-scan.ts", join(folder, "updates.gz")];
  context.onTestFinished(() => {
    process.argv = argv;
    log.mockRestore();
    rmSync(folder, { recursive: true });
  });
  await import("../../../examples/mrt-scan.js");
  expect(log.mock.calls.map((words) => words.join(" "))).toEqual([
    "10.0.0.0/8 64511 65551",
    "1 of 2 prefixes have more than one origin",
  ]);
});
