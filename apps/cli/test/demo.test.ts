import { expect, test } from "vitest";
import { eventually, polybgp, start } from "./support/command.js";

test("the demo shows each version, and which routes each peer got", async () => {
  const { status, stdout, stderr } = await polybgp(["demo"]);
  expect([status, stderr]).toEqual([0, ""]);
  const rows = stdout.split("\n").map((line) => line.trim().split(/ {2,}/).join(" | "));
  expect(rows).toEqual(
    expect.arrayContaining([
      "ROUTE | one (BGP-1) | two (BGP-2) | three (BGP-3) | four (BGP-4)",
      "10.0.0.0/8 | its own | yes | yes | yes",
      "192.168.5.0/24 | no: four-octet-as | yes | yes | its own",
      "192.168.8.0/22 | no: supernet | no: supernet | as 4 networks | its own",
      "172.20.1.0/24 | no: subnet | no: subnet | no: subnet | its own",
      "2001:db8::/32 | no: family | no: family | no: family | its own",
      "two (BGP-2) | 65000 65004 64500 | communities 65004:1",
    ]),
  );
});

test("with --keep, the other commands work on it until it is stopped", async () => {
  const demo = start(["demo", "--keep", "--json"]);
  await eventually(() => expect(demo.stderr).toContain("polybgp announce"));
  expect(JSON.parse(demo.stdout).peers.map(({ version }) => version)).toEqual([1, 2, 3, 4]);
  for (const [, words] of demo.stderr.matchAll(/^ {2}polybgp (.*)/gm)) {
    expect(await polybgp(words.split(" ")), words).toMatchObject({ status: 0, stderr: "" });
  }
  expect((await fetch(`${/http:\S+/.exec(demo.stderr)}healthz`)).status).toBe(200);
  demo.child.kill("SIGINT");
  expect((await demo.exited).status).toBe(0);
});
