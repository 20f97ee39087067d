import { expect, test } from "vitest";
import { needData } from "../../../test/support/needs.js";
import { polybgp } from "./support/command.js";

async function compare(...args) {
  const { status, stdout, stderr } = await polybgp(["compare", ...args], {
    env: { COLUMNS: "80" },
  });
  expect([status, stderr]).toEqual([0, ""]);
  return stdout;
}

test("route tells what each version loses, or why it withholds the route", async () => {
  const stdout = await compare("route", "10.0.0.0/8", "--as-path", "1 1 70000", "--med", "5");
  expect(stdout).toContain("BGP-1  withheld: four-octet-as\n");
  expect(stdout).toMatch(/^BGP-3 .*with losses:\n +- AS path 1 1 70000 becomes 1 70000$/m);
  expect(stdout).toMatch(/^prefix +0a 00 00 00 +0a 00 00 00 +08 0a$/m);
});

test("flags choose versions and editions", async () => {
  const editions = async (...flags) =>
    JSON.parse(await compare("message", "open", "--json", ...flags)).map((it) => it.edition);
  expect(await editions("--versions", "4,1")).toEqual(["rfc1105", "rfc4271"]);
  expect(await editions("--versions", "3,4", "--editions", "rfc1654")).toEqual([
    "rfc1267",
    "rfc1654",
  ]);
  expect(await editions("--versions", "4", "--editions", "all")).toEqual([
    "rfc1654",
    "rfc1771",
    "rfc4271",
  ]);
});

test("errors gives one fault's code and name", async () => {
  expect(await compare("errors", "bad-identifier")).toMatch(/^BGP-3 +2\/3 +Bad BGP Identifier$/m);
});

test("errors takes a number, which may mean something else in each version", async () => {
  expect(await compare("errors", "2/2")).toMatch(
    /^BGP-4 +2\/2 +Bad Peer AS$.*^bad-peer-as +9 +2\/2/ms,
  );
  const stdout = await compare("errors", "2/4");
  expect(stdout).toMatch(/^BGP-2 +2\/4 +Authentication Failure$/m);
  expect(stdout).toMatch(/^BGP-4 +2\/4 +Unsupported Optional Parameter$/m);
  expect(await compare("errors", "6/9")).toContain("Hard Reset");
});

test("a prefix may follow the communities", async () => {
  const stdout = await compare("route", "--community", "1:1", "2:2", "10.0.0.0/8");
  expect(stdout).toMatch(/^10\.0\.0\.0\/8, path/);
  expect(stdout).toContain("COMMUNITIES: 1:1 2:2");
  expect(stdout).toMatch(
    /BGP-2 UPDATE, RFC 1163 \(1990\)\n.*class A.*COMMUNITIES is not in RFC 1163/s,
  );
  expect(stdout).not.toContain("link-type");
});

test("versions gives each one's year and purpose, and a subnet brings up the classes", async () => {
  expect(await compare("versions")).toMatch(/^BGP-4, RFC 1654 \(1994\)\n {2}Made for CIDR/m);
  expect(await compare("route", "10.1.0.0/16")).toMatch(/1 to\s+127 is class A/);
});

test("fsm marks what is ours, and names every event", async () => {
  const stdout = await compare("fsm", "--versions", "2");
  expect(stdout).toMatch(/if passive: → Active \[1\]$.*^\[1\] Waiting for the peer/ms);
  expect(stdout).not.toMatch(/events \d|dial/);
});

test("fsm gives the differences, a table and a diagram", async () => {
  expect(await compare("fsm", "--versions", "2,3")).toContain("On the events that they share");
  expect(await compare("fsm", "--versions", "1,4")).toMatch(
    /open +OPEN CONFIRM .*KEEPALIVE →OpenConfirm/,
  );
  expect(await compare("fsm", "--versions", "3")).toContain("11 KeepaliveReceived");
  expect(await compare("fsm", "--mermaid")).toMatch(/^stateDiagram-v2\n/);
});

test.for([
  [["route", "--community", "1:2", "1:2:3", "--aggregator", "1:192.0.2.1", "--editions", "all"]],
  [["route", "2001:db8::/32"]],
  [["message"]],
  [["versions"]],
  [["errors"]],
  [["fsm", "--all"]],
  [["fsm", "--tables"]],
])("%j fits 80 columns", async ([args]) => {
  const lines = (await compare(...args)).split("\n");
  expect(lines.length).toBeGreaterThan(10);
  expect(lines.filter((line) => line.length > 80)).toEqual([]);
});

test("table counts a real one", async (context) => {
  const file = needData(context, "mrt/bview.20020722.2337.gz");
  const stdout = await compare("table", file, "--peer", "193.203.0.1", "--versions", "3,4");
  expect(stdout).toMatch(/^carried +55,165 +112,986$/m);
  expect(stdout).toMatch(/^withheld: subnet +27,879 +0\nwithheld: supernet +29,942 +0$/m);
});

test.for([
  [["route", "10.1.2.3/8"], 2, "did you mean 10.0.0.0/8?"],
  [["route", "--versions", "5"], 2, '"5" is no version or edition'],
  [["fsm", "--versions", "3", "--editions", "rfc1654"], 2, "version 4, which was not chosen"],
  [["message", "notification", "--fault", "marker"], 2, "use bad-marker"],
  [["errors", "9/9"], 2, "none of these versions has an error 9/9"],
  [["route", "10.0.0.0/8", "--community", "1:1", "11.0.0.0/8"], 2, "give one prefix"],
  [["table", "missing.mrt"], 1, "cannot read missing.mrt"],
])("%j fails with the cause", async ([args, status, cause]) => {
  const stderr = expect.stringContaining(cause);
  expect(await polybgp(["compare", ...args])).toMatchObject({ status, stdout: "", stderr });
});
