import { execFileSync } from "node:child_process";
import { beforeAll, expect, test } from "vitest";
import { needProgram } from "../../../test/support/needs.js";
import { polybgp } from "./support/command.js";
import { openPeer, startDaemon } from "./support/daemon.js";
import { withCommandOnPath } from "./support/guide.js";

let env = null;

beforeAll(async () => {
  const daemon = await startDaemon({
    peers: [
      openPeer({ name: "upstream", as: 1, passive: true }),
      openPeer({ address: "::1", as: 2, passive: true }),
    ],
  });
  env = { ...withCommandOnPath(), POLYBGP_CONTROL: daemon.control };
});

test.for([
  ["polybgp sh", ["show"]],
  ["polybgp peer ", ["upstream", "::1"]],
  ["polybgp peer upstream d", ["down", "drain"]],
  ["polybgp show neighbors u", ["upstream"]],
  ["polybgp show routes --within 10.0.0.0/8 --to u", ["upstream"]],
  ["polybgp show routes --wi", ["--within", "--withheld"]],
  ["polybgp run --log-format ", ["text", "json"]],
  ["polybgp peer --control /nowhere ", []],
  ["polybgp run ", []],
])("%j", async ([line, candidates]) => {
  const { status, stdout } = await polybgp(["__complete", "--", line], { env });
  expect([status, stdout.split("\n").slice(0, -1)]).toEqual([0, candidates]);
});

test.for([
  [
    "bash",
    // Bash breaks words at colons, and replaces only the last piece.
    'eval "$(polybgp completion bash)"; COMP_LINE="polybgp peer ::" COMP_POINT=15; _polybgp polybgp ""; echo $COMPREPLY',
    "1",
  ],
  [
    "zsh",
    'compdef() {}; compadd() { print $found }; eval "$(polybgp completion zsh)"; words=(polybgp peer ""); CURRENT=3; _polybgp',
    "upstream ::1",
  ],
  ["fish", 'polybgp completion fish | source; complete -C "polybgp peer up"', "upstream"],
])("the script for %s completes a peer", ([shell, script, expected], context) => {
  const output = execFileSync(needProgram(context, shell), ["-c", script], {
    env: { ...process.env, ...env },
  });
  expect(String(output).trim()).toBe(expected);
});
