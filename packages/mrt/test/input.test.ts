import { execFileSync } from "node:child_process";
import { constants, gzipSync } from "node:zlib";
import { dumpLines, readRecords } from "@polybgp/mrt";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { needProgram } from "../../../test/support/needs.js";
import { octets } from "../../../test/support/octets.js";
import {
  attribute,
  BZIP2_STATE,
  ends,
  linesOf,
  record,
  SAMPLE_FILE,
  SAMPLES,
  u32,
  update,
} from "./support.js";

const STATE = octets(SAMPLES.state);
const STATE_LINE = "BGP4MP|1300475700|STATE|192.0.2.85|64496|5|6";
const join = (...parts) => Buffer.concat(parts);

/** Pieces that all lie in one reused array, as a reader of files might give them. */
function* pieces(data, size) {
  const reused = new Uint8Array(size);
  for (let at = 0; at < data.length; at += size) {
    const piece = data.subarray(at, at + size);
    reused.set(piece);
    yield reused.subarray(0, piece.length);
  }
}

describe("compression", () => {
  test("streams follow each other, and arrive split anywhere", async () => {
    const { lines } = await linesOf(SAMPLE_FILE);
    const halves = [SAMPLE_FILE.subarray(0, 99), SAMPLE_FILE.subarray(99)].map((half) =>
      gzipSync(half),
    );
    const files = [
      join(SAMPLE_FILE, STATE, STATE),
      join(...halves, gzipSync(""), gzipSync(STATE), gzipSync(STATE), new Uint8Array(512)),
      join(...halves, BZIP2_STATE, BZIP2_STATE),
    ];
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...files),
        fc.integer({ min: 1, max: 99 }),
        async (file, size) => {
          expect(await linesOf(pieces(file, size))).toEqual({
            lines: [...lines, STATE_LINE, STATE_LINE],
          });
        },
      ),
    );
  });

  test("a bzip2 file of many blocks gives its whole blocks when it is cut", async (context) => {
    const numbered = Array.from({ length: 12_000 }, (_, at) =>
      record(16, 5, ends(u32, u32(at)), "00010002"),
    );
    const plain = octets(numbered.join(""));
    const file = execFileSync(needProgram(context, "bzip2"), ["-1"], { input: plain });
    const { lines } = await linesOf(plain);
    expect(await linesOf(file)).toEqual({ lines });
    const cut = await linesOf(file.subarray(0, file.length * 0.7));
    expect(cut.lines.length).toBeGreaterThan(5000);
    expect(cut).toMatchObject({
      lines: lines.slice(0, cut.lines.length),
      error: { fault: "truncated" },
    });
  });

  test("a timestamp that spells BZh9 is a timestamp", async () => {
    const { lines } = await linesOf(join(Buffer.from("BZh9"), STATE.subarray(4)));
    expect(lines).toEqual([STATE_LINE.replace("1300475700", "1113221177")]);
  });

  test.each([
    ["gzip", gzipSync(STATE), -6],
    ["bzip2", BZIP2_STATE, 11],
  ])("a wrong checksum in %s is noticed, as is data after the stream", async (_, file, at) => {
    const { error } = await linesOf(Uint8Array.from(file).with(at, file.at(at) ^ 1));
    expect(error).toMatchObject({ fault: "corrupt" });
    expect(await linesOf(join(file, Buffer.from("not compressed")))).toMatchObject({
      lines: [STATE_LINE],
      error: { fault: "corrupt" },
    });
  });
});

describe("truncation", () => {
  test("a plain file gives its whole records, wherever it is cut", async () => {
    const file = join(STATE, STATE, STATE);
    for (let length = 0; length <= file.length; length++) {
      const { lines, error } = await linesOf(file.subarray(0, length));
      expect(lines).toHaveLength(Math.floor(length / STATE.length));
      expect(error?.fault).toBe(length % STATE.length === 0 ? undefined : "truncated");
    }
  });

  test("a gzip file gives all that was compressed before the cut", async () => {
    const file = gzipSync(join(STATE, STATE), { finishFlush: constants.Z_SYNC_FLUSH });
    const { lines, error } = await linesOf(file);
    expect(lines).toEqual([STATE_LINE, STATE_LINE]);
    expect(error.message).toBe("the file is truncated: its gzip stream ends early");
  });

  test.each([
    ["gzip", gzipSync(STATE)],
    ["bzip2", BZIP2_STATE],
  ])("no cut of a second %s stream goes unnoticed", async (_, file) => {
    for (let length = 1; length < file.length; length++) {
      const { lines, error } = await linesOf(join(file, file.subarray(0, length)));
      expect([lines[0], error?.fault]).toEqual([STATE_LINE, "truncated"]);
    }
  });
});

describe("bounds", () => {
  test("text is not MRT", async () => {
    expect((await linesOf(Buffer.from("<!doctype html>"))).error).toMatchObject({
      fault: "not-mrt",
    });
  });

  test("a record of 16 MiB is read, and a longer one is refused by its header", async () => {
    const header = (length) => octets("00000000 000b 0000", u32(length));
    expect(await linesOf([header(2 ** 24), new Uint8Array(2 ** 24), STATE])).toEqual({
      lines: [STATE_LINE],
    });
    expect(await linesOf([STATE, header(2 ** 24 + 1)])).toMatchObject({
      lines: [STATE_LINE],
      error: { fault: "too-large", message: expect.stringContaining("the limit is 16777216") },
    });
  });

  test.each([
    ["plain", STATE],
    ["gzip", gzipSync(STATE)],
    ["bzip2", BZIP2_STATE],
  ])(
    "an endless %s input is read as needed, and closed when the reader leaves",
    async (_, unit) => {
      let closed = false;
      function* endless() {
        try {
          for (;;) yield join(...Array(1000).fill(unit));
        } finally {
          closed = true;
        }
      }
      for await (const read of readRecords(endless())) {
        expect(read.kind).toBe("state");
        break;
      }
      expect(closed).toBe(true);
    },
  );

  test("an UPDATE that comes to megabytes of text arrives in small pieces of whole lines", async () => {
    const communities = attribute(0xc0, 8, "fffefffe".repeat(16_000));
    const file = octets(record(16, 4, ends(), update("", communities, "080a".repeat(100))));
    let count = 0;
    for await (const piece of dumpLines(file)) {
      const text = Buffer.from(piece).toString();
      expect(text.length).toBeLessThan(600_000);
      expect(text.endsWith("65534:65534|NAG||\n")).toBe(true);
      count += text.split("\n").length - 1;
    }
    expect(count).toBe(100);
  });
});
