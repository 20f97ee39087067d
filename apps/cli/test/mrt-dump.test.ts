import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { constants, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import {
  BZIP2_STATE,
  basic,
  ends,
  entry,
  PEER_INDEX,
  record,
  rib,
  SAMPLE_FILE,
  SAMPLES,
  update,
} from "../../../packages/mrt/test/support.js";
import { needData, needProgram } from "../../../test/support/needs.js";
import { hex, octets } from "../../../test/support/octets.js";
import { polybgp, start, tempFolder } from "./support/command.js";

const STATE = octets(SAMPLES.state);
const LINE = "BGP4MP|1300475700|STATE|192.0.2.85|64496|5|6\n";

const dump = (input, ...args) => polybgp(["mrt", "dump", "-", ...args], { input });
const repeated = (data, times) => Buffer.concat(Array(times).fill(data));

function fileOf(data) {
  const file = join(tempFolder(), "input");
  writeFileSync(file, data);
  return file;
}

function bgpdump(context, file) {
  const program = needProgram(context, "bgpdump");
  return execFileSync(program, ["-q", "-m", file], { maxBuffer: 2 ** 28, stdio: "pipe" });
}

describe("mrt dump", () => {
  test.each([
    ["plain", STATE],
    ["gzip", gzipSync(STATE)],
    ["bzip2", BZIP2_STATE],
  ])("reads two %s files end to end, whatever the name", async (_, data) => {
    const result = await polybgp(["mrt", "dump", fileOf(repeated(data, 2))]);
    expect(result).toMatchObject({ status: 0, stdout: LINE + LINE, stderr: "" });
  });

  test("--json prints a record to a line, up to a cut", async () => {
    const { status, stdout } = await dump(
      Buffer.concat([SAMPLE_FILE, STATE.subarray(0, 20)]),
      "--json",
    );
    const records = stdout
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(status).toBe(1);
    expect(records).toHaveLength(Object.keys(SAMPLES).length);
    expect(records[2]).toMatchObject({
      prefix: "203.0.113.0/24",
      entries: [{ asPath: [1, 70000] }],
    });
  });

  const PASSED_OVER =
    "polybgp: standard input: passed over 8 records with MRT type 11, subtype 0\n";

  // Random octets do not compress, so the gzip stream takes many reads.
  const large = repeated(
    Buffer.concat([STATE, octets(record(11, 0, hex(randomBytes(50_000))))]),
    8,
  );

  test.each([
    [
      "a cut plain file",
      Buffer.concat([large, STATE.subarray(0, 20)]),
      "truncated: it ends 20 octets into",
    ],
    [
      "a cut gzip stream",
      gzipSync(large, { finishFlush: constants.Z_SYNC_FLUSH }),
      "truncated: its gzip",
    ],
    ["a cut record in whole gzip", gzipSync(large.subarray(0, -1)), "truncated: it ends"],
  ])("%s gives its whole records, then the cause", async (_, input, cause) => {
    const { status, stdout, stderr } = await dump(input);
    expect([status, stdout]).toEqual([1, LINE.repeat(8)]);
    expect(stderr).toMatch(new RegExp(`^polybgp: standard input: .*${cause}.*\n$`, "m"));
  });

  test.each([1, 200_000])("%i zeros after a gzip stream are padding", async (length) => {
    const result = await dump(Buffer.concat([gzipSync(large), Buffer.alloc(length)]));
    expect(result).toMatchObject({ status: 0, stdout: LINE.repeat(8), stderr: PASSED_OVER });
  });

  test("a member behind padding is read too", async () => {
    const input = Buffer.concat([gzipSync(large), Buffer.alloc(200_000), gzipSync(STATE)]);
    const result = await polybgp(["mrt", "dump", fileOf(input)]);
    expect(result).toMatchObject({ status: 0, stdout: LINE.repeat(9) });
  });

  const zipped = gzipSync(large);
  test.each([
    ["a wrong checksum", zipped.with(-6, zipped.at(-6) ^ 1), "the gzip data is corrupt"],
    ["junk after the stream", Buffer.concat([zipped, Buffer.from("junk junk junk")]), "other data"],
  ])("%s costs no record, from a file or from a pipe", async (_, input, cause) => {
    for (const result of [await polybgp(["mrt", "dump", fileOf(input)]), await dump(input)]) {
      const stderr = expect.stringContaining(cause);
      expect(result).toMatchObject({ status: 1, stdout: LINE.repeat(8), stderr });
    }
  });

  test("malformed records are skipped: ten are named, and all are counted", async () => {
    const { status, stdout, stderr } = await dump(
      repeated(octets(record(16, 0), SAMPLES.state), 12),
    );
    expect([status, stdout]).toEqual([1, LINE.repeat(12)]);
    expect(stderr.match(/the record at octet \d+: Peer AS Number/g)).toHaveLength(10);
    expect(stderr).toMatch(/skipped: 12\n$/);
  });

  test("says what is wrong with a file", async () => {
    const folder = tempFolder();
    for (const [file, cause] of [
      [join(folder, "missing"), "no such file"],
      [folder, "directory"],
      [fileOf("as: 65000\nrouter-id: 10.0.0.1\n"), "not an MRT file"],
    ]) {
      const { status, stderr } = await polybgp(["mrt", "dump", file]);
      expect([status, stderr]).toEqual([1, expect.stringContaining(cause)]);
    }
  });

  test("a closed pipe is no error", async () => {
    const running = start(["mrt", "dump", fileOf(gzipSync(repeated(STATE, 200_000)))]);
    running.child.stdout.once("data", () => running.child.stdout.destroy());
    expect(await running.exited).toMatchObject({ status: 0, stderr: "" });
  });
});

describe("beside bgpdump", () => {
  test("each kind of record, and each shape of IPv6 address", async (context) => {
    const addresses = Array.from({ length: 256 }, (_, zeros) =>
      [0, 1, 2, 3, 4, 5, 6, 7].map((group) => (zeros & (1 << group) ? "0000" : "ffff")).join(""),
    );
    const prefixes = [...addresses, "1".padStart(32, "0")].map((address) =>
      rib(4, `80${address}`, entry(0, "")),
    );
    const hostBits = record(16, 4, ends(), update("", basic(), "0d0b0d"));
    const file = fileOf(Buffer.concat([SAMPLE_FILE, octets(PEER_INDEX, ...prefixes, hostBits)]));
    expect((await polybgp(["mrt", "dump", file])).stdout).toBe(bgpdump(context, file).toString());
  });

  test.for([
    "bird-mrtdump_bgp.mrt",
    "bird6-mrtdump_rib.mrt",
    "bview.20020722.2337.gz",
    "bview.ipv4_unicast_add_path.gz",
    "openbgpd_bgp.mrt",
    "openbgpd_rib_table-v2.mrt",
    "quagga_bgp.mrt",
    "quagga_rib.mrt",
    "rib6.20151101.0600_firstMB.bz2",
    "routeviews.route-views.jinx.ribs.1401487200.bz2",
    "updates.20070211.0141.gz",
    "updates.20100722.2015.gz",
    "updates.20260222.1530.bz2",
    "updates.et-header.2015.gz",
    "updates.long_withdrawal.gz",
  ])("%s", { timeout: 180_000 }, async (name, context) => {
    const file = needData(context, `mrt/${name}`);
    const expected = bgpdump(context, file);
    // The heap is far smaller than the text of the large files.
    const env = { NODE_OPTIONS: "--max-old-space-size=32" };
    const { status, stderr, octets: printed } = await polybgp(["mrt", "dump", file], { env });
    const cut = name.includes("firstMB");
    const faults = stderr.replace(/^.* passed over .*\n/gm, "");
    expect([status, faults]).toEqual(cut ? [1, expect.stringContaining("truncated")] : [0, ""]);
    expect(printed.length).toBe(expected.length);
    expect(printed.equals(expected)).toBe(true);
  });

  test("the BGP type of 1999, where bgpdump puts the peer's address for each withdrawn network", async (context) => {
    const file = needData(context, "mrt/rrc00.updates.19990903.1041.gz");
    const expected = bgpdump(context, file).toString();
    const { stdout } = await polybgp(["mrt", "dump", file]);
    const withdrawals = /(?<=\|W\|193\.0\.0\.56\|3333\|)[\d.]+/g;
    expect(stdout.replace(withdrawals, "193.0.0.56") === expected).toBe(true);
    const withdrawn = stdout.match(withdrawals);
    expect(withdrawn).toHaveLength(25);
    for (const network of withdrawn)
      expect(stdout.includes(`|A|193.0.0.56|3333|${network}/`)).toBe(true);
  });

  test("BIRD's ADD-PATH under plain subtypes reads as it does under RFC 8050's", async (context) => {
    const file = needData(context, "mrt/bird_bgp.mrt");
    const relabelled = readFileSync(file);
    for (let at = 0; at < relabelled.length; at += 12 + relabelled.readUInt32BE(at + 8)) {
      if (relabelled.readUInt16BE(at + 6) === 4) relabelled.writeUInt16BE(9, at + 6);
    }
    const { stdout } = await polybgp(["mrt", "dump", file]);
    expect(stdout).toContain("|172.17.0.0/24|2|");
    expect(stdout).toBe(bgpdump(context, fileOf(relabelled)).toString());
  });
});
