import { appendFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { CEASE, KEEPALIVE, pcap, sent, update } from "../../../packages/inspect/test/builders.js";
import { frame, hex } from "../../../test/support/octets.js";
import { polybgp, tempFolder } from "./support/command.js";

const BAD = update().replace("40010100", "40010107");

function fileOf(content) {
  const path = join(tempFolder(), "input");
  writeFileSync(path, content);
  return path;
}

test("hex on the command line is shown field by field", async () => {
  const { status, stdout } = await polybgp(["decode", ...update().match(/../g)]);
  expect(status).toBe(0);
  expect(stdout).toContain("BGP-4 UPDATE, 51 octets\n");
  expect(stdout).toContain(
    "inferred, since no OPENs settle it: BGP-4, four-octet AS numbers, no ADD-PATH",
  );
  expect(stdout).toMatch(/^ +47 {2}18 c6 33 64 .*198\.51\.100\.0\/24$/m);
});

test("flags override inference", async () => {
  const flags = ["--version", "4", "--as-width", "4", "--add-path", "ipv4"];
  const { stdout } = await polybgp(["decode", update("00000007 080a"), ...flags, "--json"]);
  expect(JSON.parse(stdout).nlri).toEqual([{ prefix: "10.0.0.0/8", pathId: 7 }]);
  expect(JSON.parse(stdout)).not.toHaveProperty("inferred");
});

test("a bad message is explained, and decoding goes on", async () => {
  const { status, stdout, stderr } = await polybgp(["decode", "-"], { input: BAD + KEEPALIVE });
  expect(stdout).toMatch(/Error at octet 23: .*NOTIFICATION 3\/6.*BGP-4 KEEPALIVE/s);
  expect([status, stderr]).toEqual([0, "polybgp: 1 bad message among 2\n"]);
});

test("a peer's text cannot steer the terminal", async () => {
  const cease = hex(frame(3, `0602 07 ${hex(Buffer.from("\x1b[2J\u009b\n"))}`));
  for (const flags of [[], ["--brief"], ["--json"]]) {
    const { stdout } = await polybgp(["decode", cease, ...flags]);
    expect(stdout).toMatch(/notification/i);
    expect(stdout.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  }
});

test("decode --json | encode gives back the octets of a capture", async () => {
  const messages = ["0102", update("0d 0b0d"), BAD, CEASE];
  const decoded = await polybgp(["decode", fileOf(pcap([sent(1, messages.join(""))])), "--json"]);
  const input = decoded.stdout;
  expect((await polybgp(["encode"], { input })).stdout).toBe(`${messages.join("\n")}\n`);
  expect(hex((await polybgp(["encode", "--raw"], { input })).octets)).toBe(messages.join(""));
});

test("a truncated capture gives its whole packets, then fails", async () => {
  const file = fileOf(pcap([sent(1, KEEPALIVE), sent(20, CEASE)]).subarray(0, -5));
  expect(await polybgp(["decode", file, "--brief"])).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /^192\.0\.2\.1:40000 ↔ 192\.0\.2\.2:179\n +1 → BGP-4 +KEEPALIVE\n/,
    ),
    stderr: "polybgp: the file ends inside packet 2\n",
  });
});

test("a capture of 500 MiB is streamed in a fraction of that", async () => {
  const other = Buffer.from(pcap([sent(1, "00".repeat(60_000), { to: 80 })]).subarray(24));
  const file = fileOf(pcap([]));
  for (let count = 0; count < 9000; count++) appendFileSync(file, other);
  appendFileSync(file, pcap([sent(1, CEASE)]).subarray(24));
  const gauge =
    "data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))";
  const env = { NODE_OPTIONS: `--import=${gauge}` };
  const { stdout, stderr } = await polybgp(["decode", file, "--brief"], { env });
  expect(stdout).toMatch(/9001 → BGP-4 +NOTIFICATION/);
  expect(stderr).toContain("polybgp: skipped 9,000 of 9,001 packets: 9,000 on TCP connections");
  expect(Number(stderr.trim().split("\n").at(-1)) / 1024).toBeLessThan(250);
}, 120_000);

test("a compressed capture is read, and junk behind it is reported after its messages", async () => {
  const packed = gzipSync(pcap([sent(1, CEASE)]));
  expect(await polybgp(["decode", fileOf(packed), "--brief"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("6/2"),
    stderr: "",
  });
  expect(
    await polybgp(["decode", "-", "--brief"], {
      input: Buffer.concat([packed, Buffer.from("<html>junk</html>")]),
    }),
  ).toMatchObject({
    stdout: expect.stringContaining("6/2"),
    stderr: expect.stringContaining("follow"),
  });
});

test("a log may be pasted as the argument, and what is skipped of it is told", async () => {
  expect(await polybgp(["decode", `peer down\nsent: ${CEASE}`, "--brief"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("6/2"),
    stderr: "polybgp: skipped 1 line of other text\n",
  });
});

test("encode takes one object as its argument", async () => {
  const { stdout } = await polybgp(["encode", '{"version":3,"type":"keepalive"}']);
  expect(stdout).toBe(`${KEEPALIVE}\n`);
});

test.for([
  [["decode", "missing.pcap"], "", 1, "cannot read missing.pcap: no such file or directory"],
  [["decode", "ffffzz"], "", 2, 'line 1: "ffffzz" is not hex'],
  [["decode", "-"], "ff\nf", 1, 'standard input: line 2: "f" has an odd number of hex digits'],
  [["decode", "-"], pcap([]), 1, "the capture has no BGP messages"],
  [["decode", KEEPALIVE, "--version", "9"], "", 2, '"9" is no version or edition'],
  [["encode"], '\n{"version":4,"type":"open",}', 1, "standard input: line 2 is not one whole JSON"],
])("%j fails with the cause", async ([args, input, status, cause]) => {
  const stderr = expect.stringContaining(cause);
  expect(await polybgp(args, { input })).toMatchObject({ status, stdout: "", stderr });
});
