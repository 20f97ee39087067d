import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodePdu, encodePdu, RecordSet, RtrClient, RtrError } from "../src/index.js";
import { cacheOf, finish, hex, octets, pdu, u32 } from "./support.js";

const [v0, v1, v2] = [0, 1, 2].map(cacheOf);
const EMPTY = RecordSet.of();
const RUNS = Number(process.env.POLYBGP_FUZZ_RUNS ?? 500);

const SAMPLES = [
  ["0100 0007 0000000c 00000009", { type: "serial-notify", session: 7, serial: 9 }],
  ["0101 0007 0000000c 00000009", { type: "serial-query", session: 7, serial: 9 }],
  ["0002 0000 00000008", { type: "reset-query" }],
  ["0103 0007 00000008", { type: "cache-response", session: 7 }],
  [
    "0104 0000 00000014 01101800 0a010000 0000fde9",
    { type: "prefix", announce: true, prefix: "10.1.0.0/16", maxLength: 24, as: 65001 },
  ],
  [
    `0106 0000 00000020 00203000 20010db8 ${"0".repeat(24)} ffffffff`,
    { type: "prefix", announce: false, prefix: "2001:db8::/32", maxLength: 48, as: 0xffffffff },
  ],
  ["0007 0007 0000000c 00000009", { type: "end-of-data", session: 7, serial: 9 }],
  [
    "0107 0007 00000018 00000009 00000001 00000002 00000003",
    { type: "end-of-data", session: 7, serial: 9, intervals: { refresh: 1, retry: 2, expire: 3 } },
  ],
  ["0108 0000 00000008", { type: "cache-reset" }],
  [
    `0109 0100 00000021 ${"ab".repeat(25)}`,
    { type: "router-key", announce: true, data: "ab".repeat(25) },
  ],
  [
    "010a 0002 0000001a 00000008 0102000000000008 00000002 6e6f",
    { type: "error-report", code: 2, pdu: "0102000000000008", text: "no" },
  ],
  // As BIRD 3.3.2 read it.
  [
    "020b0100 00000014 0000fde9 0000fdea 0000fdeb",
    { type: "aspa", announce: true, customer: 65001, providers: [65002, 65003] },
  ],
];

test.each(SAMPLES)("%s reads and writes", (text, fields) => {
  const expected = { version: octets(text)[0], ...fields };
  expect(decodePdu(octets(text))).toEqual(expected);
  expect(encodePdu(expected)).toEqual(octets(text));
});

/** A client with what its host would keep. */
function connected() {
  const client = new RtrClient();
  const host = { client, records: EMPTY, sent: [], problems: [], timers: {}, connects: 0 };
  host.handle = (event) => {
    for (const action of client.handle(event)) {
      if (action.type === "connect") host.connects++;
      if (action.type === "send") host.sent.push(hex(action.octets));
      if (action.type === "timer") host.timers[action.timer] = action.seconds;
      if (action.type === "problem") host.problems.push(action.reason);
      if (action.type === "flush") host.records = EMPTY;
      if (action.type === "update") host.update = action;
    }
  };
  host.apply = () => {
    const { changes, isWhole } = host.update;
    const { records, mismatch } = finish((isWhole ? EMPTY : host.records).apply(changes));
    Object.assign(host, { records, update: undefined });
    host.handle({ type: "applied", mismatch });
  };
  host.hear = (...pdus) => {
    host.handle({ type: "data", octets: octets(...pdus) });
    if (host.update) host.apply();
  };
  host.fire = (timer) => host.handle({ type: "timer", timer });
  host.lastCode = () => decodePdu(octets(host.sent.at(-1))).code;
  host.handle({ type: "start" });
  host.handle({ type: "connected" });
  return host;
}

const ROA = ["10.0.0.0/8", 16, 1];

function synchronized(cache = v2) {
  const host = connected();
  host.hear(cache.response, cache.roa(...ROA), cache.end(1));
  return host;
}

describe("the client", () => {
  test.each([0, 1, 2])("follows a cache that answers in version %i", (version) => {
    const cache = cacheOf(version);
    const host = synchronized(cache);
    expect([host.client.state, host.client.version]).toEqual(["ready", version]);
    expect(host.timers).toEqual({ query: 3600, expire: 7200, deadline: undefined });
    host.hear(cache.notify(2));
    expect(host.timers.query).toBe(1);
    host.fire("query");
    host.hear(cache.response, cache.roa(...ROA, 0), cache.roa("10.0.0.0/8", 8, 2));
    expect(host.records.originState("10.0.0.0/8", 1)).toBe("valid");
    host.hear(cache.end(2));
    expect([1, 2].map((as) => host.records.originState("10.0.0.0/8", as))).toEqual([
      "invalid",
      "valid",
    ]);
    expect(host.sent).toEqual([v2.resetQuery, cache.serialQuery(1)]);
  });

  test("takes its input one octet at a time, and ignores an early notify of any version", () => {
    const host = connected();
    const all = [cacheOf(9).notify(1), v2.response, v2.roa(...ROA), v2.aspa(1, [2]), v2.end(1)];
    for (const octet of all.join("").match(/../g)) host.hear(octet);
    expect(host.records.size).toMatchObject({ roas: 1, aspas: 1 });
  });

  test("steps down at once on error 4 and on a silent close, and later starts from the top", () => {
    const host = connected();
    host.hear(v1.error(4));
    host.handle({ type: "connected" });
    host.handle({ type: "closed" });
    host.handle({ type: "connected" });
    host.handle({ type: "closed" });
    expect([host.connects, host.client.state]).toEqual([3, "down"]);
    host.fire("query");
    host.handle({ type: "connected" });
    expect(host.sent).toEqual([v2, v1, v0, v2].map(({ resetQuery }) => resetQuery));
  });

  test("after Cache Reset, replaces all records", () => {
    const host = synchronized();
    host.fire("query");
    host.hear(v2.reset);
    expect(host.sent.at(-1)).toBe(v2.resetQuery);
    host.hear(v2.response, v2.roa("11.0.0.0/8", 8, 1), v2.end(5));
    expect(["10.0.0.0/8", "11.0.0.0/8"].map((p) => host.records.covers(p))).toEqual([false, true]);
  });

  test("keeps the records of a lost cache until they expire, and tries ever more slowly", () => {
    const host = synchronized();
    const waits = Array.from({ length: 7 }, () => {
      host.handle({ type: "closed" });
      const wait = host.timers.query;
      host.fire("query");
      return wait;
    });
    expect([waits, host.records.size.roas]).toEqual([[1, 2, 4, 8, 16, 30, 30], 1]);
    host.fire("expire");
    expect(host.records.size.roas).toBe(0);
  });

  test("asks again on the same connection when the cache has no data yet", () => {
    const host = connected();
    host.hear(v2.error(2, "later"));
    host.fire("query");
    expect([host.connects, host.sent]).toEqual([1, [v2.resetQuery, v2.resetQuery]]);
    expect(host.problems).toEqual(["it sent error 2 (no data available): later"]);
  });

  test("sends no query until the last answer is applied", () => {
    const host = connected();
    host.handle({ type: "data", octets: octets(v2.response, v2.end(1), v2.notify(2)) });
    host.fire("query");
    expect(host.sent).toHaveLength(1);
    host.apply();
    expect(host.sent.at(-1)).toBe(v2.serialQuery(1));
  });

  test("replaces and withdraws ASPA records, and passes over those of draft 10", () => {
    const host = connected();
    const old = pdu(2, 11, 0, `01000001 ${u32(5)} ${u32(6)}`);
    host.hear(v2.response, v2.aspa(1, [2]), v2.aspa(2, [3]), old, old, v2.end(1));
    host.fire("query");
    host.hear(v2.response, v2.aspa(1, [4]), v2.aspa(2, []), v2.end(2));
    expect(host.records.recordsOf("::/0", [1, 2, 5]).aspas).toEqual([
      { customer: 1, providers: [4] },
    ]);
    expect(host.problems).toEqual([expect.stringContaining("old draft")]);
  });

  test.each([
    ["a length of 4 GiB", ["020a0000 ffffffff"], undefined],
    ["a short prefix PDU", [v2.response, pdu(2, 4, 0, u32(0))], 0],
    ["a maximum below the length", [v2.response, v2.roa("10.0.0.0/8", 7, 1)], 0],
    ["a prefix out of turn", [v2.roa("11.0.0.0/8", 8, 1)], 0],
    ["a query", [v2.resetQuery], 0],
    ["an unknown version", [pdu(3, 3, 7)], 4],
    ["an unknown type", [pdu(2, 99, 0)], 5],
    ["an unknown withdrawal", [v2.response, v2.roa("11.0.0.0/8", 8, 1, 0), v2.end(2)], 6],
    ["a duplicate", [v2.response, v2.roa(...ROA), v2.end(2)], 7],
    ["another version", [v1.response], 8],
    ["an ASPA record with no provider", [v2.response, pdu(2, 11, 0x100, u32(1))], 9],
  ])("answers %s with its error, and keeps the records", (_, pdus, code) => {
    const host = synchronized();
    host.fire("query");
    host.hear(...pdus);
    expect([host.lastCode(), host.client.state, host.records.size.roas]).toEqual([code, "down", 1]);
  });

  test("RFC 8210 §5.1: another session ID flushes the records", () => {
    const host = synchronized();
    host.hear(v2.notify(2, 8));
    expect([host.lastCode(), host.records.size.roas]).toEqual([0, 0]);
  });

  test("gives up on an answer that stalls, and on one that has no end", () => {
    const stalled = connected();
    stalled.hear(v2.response);
    expect(stalled.timers.deadline).toBe(300);
    stalled.fire("deadline");
    const flooded = connected();
    flooded.hear(v2.response);
    const flood = { type: "data", octets: octets(v2.roa(...ROA).repeat(10_000)) };
    for (let sent = 0; sent <= 400; sent++) flooded.handle(flood);
    expect([...stalled.problems, ...flooded.problems]).toEqual([
      "it did not answer in time",
      "it has more than 4000000 ROA payloads",
    ]);
  });
});

describe("damaged input", () => {
  const damaged = (texts) =>
    fc
      .tuple(texts, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 }), fc.nat(3))
      .map(([text, damage, cut]) => {
        const data = octets(text);
        for (const [at, value] of damage) data[at % data.length] = value;
        return cut === 0 ? data.subarray(0, damage[0]?.[1]) : data;
      });

  test("is read or refused with an RtrError", () => {
    const samples = fc.constantFrom(...SAMPLES.map(([text]) => text));
    const property = fc.property(fc.oneof(damaged(samples), fc.uint8Array()), (data) => {
      let read;
      try {
        read = decodePdu(data);
      } catch (error) {
        expect(error).toBeInstanceOf(RtrError);
        return;
      }
      expect(decodePdu(encodePdu(read))).toEqual(read);
    });
    fc.assert(property, { numRuns: RUNS * 4 });
  });

  test("never makes the client throw, or leaves it with nothing to wait for", () => {
    const answers = fc.constantFrom(
      [v2.response, v2.roa(...ROA), v2.aspa(1, [2]), v2.end(1)].join(""),
      ...[v2.response, v2.end(2), v2.notify(3), v2.reset, v2.error(2), v1.error(4), v0.response],
    );
    const event = fc.oneof(
      { weight: 4, arbitrary: damaged(answers).map((data) => ({ type: "data", octets: data })) },
      fc.constantFrom("connected", "closed").map((type) => ({ type })),
      fc.constantFrom("query", "deadline", "expire").map((timer) => ({ type: "timer", timer })),
    );
    const property = fc.property(fc.array(event, { maxLength: 30, size: "max" }), (events) => {
      const host = connected();
      for (const each of events) {
        if (each.timer && host.timers[each.timer] === undefined) continue;
        if (each.timer) host.timers[each.timer] = undefined;
        host.handle(each);
        if (host.update) host.apply();
        expect(host.timers.query ?? host.timers.deadline).toBeGreaterThan(0);
      }
    });
    fc.assert(property, { numRuns: RUNS });
  });
});
