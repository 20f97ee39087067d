import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { RouteFilter } from "@polybgp/rib";
import { planOf } from "@polybgp/speaker/toolkit";
import fc from "fast-check";
import { describe, expect, onTestFinished, test } from "vitest";
import { parseConfig } from "../src/config/parse.js";
import { readItems } from "../src/config/sets/formats.js";
import { decodeOutcome, encodeOutcome } from "../src/config/transfer.js";
import { PROTOCOLS } from "../src/protocols.js";

const HEAD = "as: 65000\nrouter-id: 10.0.0.1\n";
const withPeer = (keys) =>
  `peers:\n  - { address: 127.0.0.2, as: 65002, export: reject, ${keys} }\n`;
const withRule = (rule) => withPeer(`import: [${rule}, accept]`);

function read(text, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "polybgp-config-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  try {
    return { folder, ...parseConfig(join(folder, "p.yaml"), Buffer.from(HEAD + text)) };
  } catch (error) {
    if (error.name !== "ConfigError") throw error;
    return { faults: error.message.replaceAll(`${folder}/`, "").split("\n") };
  }
}

/** What the first peer's import policy makes of a route. */
function imported({ speaker, faults }, route) {
  expect(faults).toBeUndefined();
  const [peer] = planOf({ ...speaker, protocols: PROTOCOLS }).peers.values();
  const context = { side: "import", localAs: 65000, peerAs: 65002 };
  const usual = { prefix: "11.0.0.0/8", origin: "igp", asPath: [65002], nextHop: "127.0.0.2" };
  return new RouteFilter(peer.tuning.policy.import, context).run({ ...usual, ...route });
}

describe("what was misread", () => {
  test("a sign makes a value relative", () => {
    const config = read(withRule("{ set: { local-pref: +50, med: -10 } }"));
    expect(imported(config, { localPref: 100, med: 30 }).route).toMatchObject({
      localPref: 150,
      med: 20,
    });
  });

  test("off is off, and x- keys hold anchors", () => {
    const config = read(
      `http: off\nkernel: off\nx-all: &all { import: accept }\n${withPeer("<<: *all, x-note: 1")}`,
    );
    expect(config).toMatchObject({ http: undefined, kernel: undefined, warnings: [] });
    expect(config.speaker.peers[0].import).toBe("accept");
  });

  test.for([
    [withRule("{ match: { as-path: ! _701_ } }"), /4:\d+: .*put it under not/],
    [withRule("{ match: { prefix: !$bogons } }"), /4:\d+: .*put it under not/],
    ['peers: { address: "127.0.0.2:1179", as: 1 }', /address has a port; .*use port: 1179/],
    ["listen: [::1]:1179", /quote the address: "\[::1\]:1179"/],
    ["listen: [[::1]:1179]", /quote the address: "\[::1\]:1179"/],
    ["listen:\n  - [::1]:1179", /quote the address: "\[::1\]:1179"/],
    ["listen: ::1:1179", /write "\[::1\]:1179"/],
    ["http: ::1:8179", /"\[::1\]:8179" in quotes/],
    [withPeer("next-hop-ipv6: ff02::1"), /multicast/],
    [withRule("{ set: { next-hop: ff02::1 } }"), /multicast/],
  ])("is refused with the way out: %s", ([text, fault]) => {
    expect(read(text).faults[0]).toMatch(fault);
  });

  test.for([
    ["routes:\n#  - 10.0.0.0/8", "3:1", /routes has no value/],
    [withRule("{ match: { prefix: }, action: reject }"), "4:76", /prefix has no value/],
    [withRule("{ match: { as-path: _1.10$ }, action: reject }"), "4:76", /asplain.*origin-as/],
    [withPeer("import: [accept, reject]"), "4:73", /never|cannot be reached/],
    [withRule("{ match: { rpki: invalid }, action: reject }"), "4:76", /without the rpki key/],
    [withRule("{ match: { from: nobody }, action: reject }"), "4:76", /no peer and no group/],
    [
      "routes: { prefix: 10.0.0.0/8, communities: NO_EXPORT }",
      "3:1",
      /no external peer.*add-communities/,
    ],
    ["routes: { prefix: 10.0.0.0/8, next-hop: 10.9.9.9 }", "3:1", /next-hop: unchanged/],
    ["include: none/*.yaml", "3:10", /no file matches/],
  ])("is warned of at its place: %s", ([text, place, words]) => {
    expect(read(text).warnings).toContainEqual(
      expect.objectContaining({
        at: expect.stringMatching(`yaml:${place.split(":")[0]}:`),
        message: expect.stringMatching(words),
      }),
    );
  });
});

test.for([
  [withPeer("hold-tiem: 9"), "; did you mean hold-time?"],
  [withPeer("holdTime: 9"), "; did you mean hold-time?"],
  [withPeer("remote-as: 9"), "; did you mean as?"],
  [withPeer("min-prefixes: 9"), "; check its spelling and indentation"],
  [withPeer("next-hop-ipv5: 9"), "; check its spelling and indentation"],
  [withPeer("rule: accept"), "; did you mean import or export?"],
  [
    withPeer("local-pref: 9"),
    " here; it belongs in a route, or in a rule's match, or in a rule's set",
  ],
  ["remote-as: 9", "; check its spelling and indentation"],
  ["hold-time: 9", " here; it belongs in a peer or a group"],
  ["local-as: 9", " here; it belongs in a peer or a group"],
  [withPeer("stale-time: 9"), " here; it belongs under graceful-restart"],
])("a suggestion never has another meaning: %s", ([text, advice]) => {
  expect(read(text).faults.map((fault) => fault.split("is not a known key")[1])).toEqual([advice]);
});

describe("the limits", () => {
  test.for(
    [
      ["500000 values", `a: [${"1,".repeat(2_000_000)}]`],
      ["500000 values", `a: [${"[1,1],".repeat(240_000)}]`],
      ["500000 values", `a:\n${"- 1\n".repeat(1_000_000)}`],
      ["32 levels", `a: ${"[".repeat(4_000_000)}`],
      ["32 levels", `a:\n ${"- ".repeat(3000)}x`],
      ["100 faults", `a: {${'"k": 1 '.repeat(200_000)}}`],
      ["100 faults", `a: ${"]".repeat(400_000)}`],
      ["32 MiB of text", `x-a: &a ${"x".repeat(1 << 20)}\nroutes: [${"*a,".repeat(20_000)}]`],
      ["1000000 lines", "\n".repeat(4_000_000)],
      [
        "2000000 rules",
        `policies:\n  p0: accept\n${Array.from({ length: 30 }, (_, at) => `  p${at + 1}: [p${at}, p${at}]\n`).join("")}`,
      ],
    ].map(([limit, text]) => [limit, () => text]),
  )("%s is named", ([limit, text]) => {
    expect(read(text()).faults.join("\n")).toContain(`past the limit of ${limit}`);
  });
});

describe("names", () => {
  const NAMES = `sets:
  Private: [64512-65534]
  unwanted: [$Private, 666]
policies:
  sane: [{ match: { as-path-contains: $unwanted }, action: reject }]
  tagged: [sane, { set: { add-communities: "65000:$peer-as" } }]
groups:
  upstream: { as: 65002, import: [tagged, accept], export: reject, hold-time: 30 }
`;

  test("sets, policies and groups compose, and a peer's own key wins", () => {
    const config = read(`${NAMES}peers: { address: 127.0.0.2, group: upstream, hold-time: 9 }`);
    expect(imported(config, { asPath: [701, 64600] })).toMatchObject({
      accepted: false,
      rule: "sane[0]",
    });
    expect(imported(config, { asPath: [701] }).route.communities).toEqual(["65000:65002"]);
    const [peer] = planOf({ ...config.speaker, protocols: PROTOCOLS }).peers.values();
    expect(peer.peering).toMatchObject({ remoteAs: 65002, holdTime: 9 });
  });

  test.for([
    [
      `${NAMES}peers: { address: 127.0.0.2, group: upstrem }`,
      "peers.group: there is no group named upstrem, only upstream",
    ],
    [withPeer("import: acept"), "peers[0].import: there is no policy named acept"],
    [
      withRule("{ match: { prefix: [$a] } }"),
      "peers[0].import[0].match.prefix[0]: there is no set named a",
    ],
    ["policies: { a: [b], b: [a] }", "policies.b[0]: the policy a uses itself: a, b, a"],
    ["sets: { a: [$a] }", "sets.a[0]: the set a holds itself: a, a"],
    [
      "policies: { accept: reject }",
      "policies.accept is a word of the language; choose another name than accept",
    ],
    [
      "groups: { g: { as: 1, hold-time: 2 } }\npeers: [{ address: ::1, group: g }, { address: ::2, group: g }]",
      "groups.g.hold-time is 2; BGP-4 allows 0, or 3 and more",
    ],
  ])("one mistake is one fault: %#", ([text, fault]) => {
    expect(read(text).faults.map((line) => line.replace(/^\S+ /, ""))).toEqual([fault]);
  });
});

describe("include", () => {
  test("lists are joined and mappings merged, and each path starts at its own file", () => {
    const config = read(
      "include: [parts/*.yaml]\nroutes: 10.0.0.0/8\nsets: { a: [1] }\nmrt-log: { keep: 60 }",
      {
        "parts/2.yaml":
          "routes: [12.0.0.0/8]\nmrt-log: { folder: log }\ninclude: [1.yaml, ../last.yml]",
        "parts/1.yaml": "Routes: [11.0.0.0/8]\nsets: { b: { file: b.txt } }",
        "parts/b.txt": "2\n3",
        "parts/empty.yaml": "# nothing yet",
        "last.yml": "routes: 13.0.0.0/8",
      },
    );
    expect(config.speaker.routes).toEqual([10, 11, 12, 13].map((first) => `${first}.0.0.0/8`));
    expect(config.speaker.sets).toMatchObject({ a: ["1"], b: [{ size: 2 }] });
    expect(config.mrtLog).toMatchObject({
      folder: join(config.folder, "parts/log"),
      keep: 60,
      tableEvery: 7200,
    });
  });

  test.for([
    ["sets: { a: [2] }", "b.yaml:1:9: a is given twice; it is also at p.yaml:4:9"],
    ["as: 1", "b.yaml:1:1: as is given twice; it is also at p.yaml:1:1"],
    ["\nroutes: [10.0.0.0/8]", "b.yaml:2:10: routes[1]: 10.0.0.0/8 is listed twice"],
    ["include: c.yaml", "b.yaml:1:10: include: cannot read c.yaml: no such file or directory"],
    ["- 1", "b.yaml:1:1: an included file must have keys as the main one does, such as peers: …"],
  ])("a fault names its file: %s", ([text, fault]) => {
    const main = "include: b.yaml\nsets: { a: [1] }\nroutes: 10.0.0.0/8";
    expect(read(main, { "b.yaml": text }).faults).toEqual([fault]);
  });
});

describe("a set's file", () => {
  const USE = `sets: { s: { file: s } }\n${withPeer("import: [{ match: { prefix: $s }, action: accept }]")}`;
  // Each has 11.0.0.0/8 exactly, and 12.0.0.0/8 with the lengths from 16 to 24.
  const FORMATS = {
    lines: "; a list\r\n11.0.0.0 255.0.0.0 ; SBL1\r\n\r\n12.0.0.0/8 ge 16 le 24 # too\r\n",
    rpsl: "11.0.0.0/255.0.0.0\r12.0.0.0/8^16-24\r",
    json: '{ "NN": [\n { "prefix": "11.0.0.0\\/8", "exact": true },\n { "prefix": "12.0.0.0\\/8", "exact": false,\n "greater-equal": 16, "less-equal": 24 }\n] }\n',
    list: '["11.0.0.0/8", "12.0.0.0/8 ge 16 le 24"]',
    ios: "no ip prefix-list NN\nip prefix-list NN permit 11.0.0.0/8\nip prefix-list NN seq 10 permit 12.0.0.0/8 ge 16 le 24\nip prefix-list NN deny 0.0.0.0/0 le 32\n",
    xr: "no prefix-set NN\nprefix-set NN\n 11.0.0.0/8,\n 12.0.0.0/8 ge 16 le 24\nend-set\n",
    bird: "# made\ndefine NN = [\n    11.0.0.0/8, 12.0.0.0/8{16,24}\n];\n",
    junos:
      "policy-options {\n policy-statement NN {\nreplace:\n  from {\n    route-filter 11.0.0.0/8 exact;\n    route-filter 12.0.0.0/8 prefix-length-range /16-/24;\n  }\n }\n}\n",
    commands:
      "set policy-options prefix-list NN 11.0.0.0/8\nset policy-options route-filter-list NN 12.0.0.0/8 prefix-length-range /16-/24\n",
  };

  test.for(Object.keys(FORMATS))("is read as %s", (format) => {
    const { folder: _, ...parsed } = read(USE, { s: FORMATS[format] });
    const { config } = decodeOutcome(encodeOutcome({ config: parsed }));
    const prefixes = [
      "11.0.0.0/8",
      "11.0.0.0/9",
      "12.0.0.0/15",
      "12.1.0.0/16",
      "12.0.0.0/24",
      "12.0.0.0/25",
    ];
    expect(prefixes.filter((prefix) => imported(config, { prefix }).accepted)).toEqual([
      "11.0.0.0/8",
      "12.1.0.0/16",
      "12.0.0.0/24",
    ]);
  });

  test.for([
    "no ip prefix-list NN\n! generated prefix-list NN is empty\nip prefix-list NN deny 0.0.0.0/0\n",
    "policy-options {\nreplace:\n  route-filter-list NN {\n    0.0.0.0/0 orlonger reject;\n  }\n}\n",
    '{ "NN": [\n] }',
    "",
  ])("that denies all is empty, with a warning: %#", (text) => {
    const config = read(USE, { s: text });
    expect(config.warnings).toContainEqual(expect.objectContaining({ event: "empty-set" }));
    expect(imported(config, { prefix: "0.0.0.0/0" }).accepted).toBe(false);
  });

  test.for([
    ["11.0.0.0/8\n\n11.1.2.3/8", /^s:3: .*host bits/],
    ["11.0.0.0 255.0.255.0", /^s:1: .*not a netmask/],
    ["11.0.0.0/8\n<html>", /s:2|s, line 2/],
    [
      "ip prefix-list a deny 11.1.0.0/16\nip prefix-list a permit 11.0.0.0/8 le 24",
      /^s:2: .*denies/,
    ],
    ...["json", "xr", "bird", "junos"].map((name) => [
      FORMATS[name].split("12.0")[0],
      /^s:\d: .*cut short/m,
    ]),
  ])("has its faults named by line: %#", ([text, fault]) => {
    expect(read(USE, { s: text }).faults.join("\n")).toMatch(fault);
  });

  test("that a reload leaves alone stays one object", () => {
    const setOf = ({ folder: _, ...config }) =>
      decodeOutcome(encodeOutcome({ config })).config.speaker.sets.s[0];
    const [first, other] = [read(USE, { s: FORMATS.ios }), read(USE, { s: "13.0.0.0/8" })];
    const held = setOf(first);
    expect(setOf(first)).toBe(held);
    expect(setOf(other).size).toBe(1);
  });

  test("gives items or a ValueError, whatever the damage", () => {
    const piece = fc.constantFrom(...'[]{}(),;"/#\n :', "/*", "null", "deny ", "");
    const edit = fc.tuple(fc.nat(150), fc.nat(9), piece);
    fc.assert(
      fc.property(
        fc.constantFrom(...Object.values(FORMATS)),
        fc.array(edit, { maxLength: 4 }),
        (whole, edits) => {
          let text = whole;
          for (const [at, cut, put] of edits) text = text.slice(0, at) + put + text.slice(at + cut);
          readItems(text, (item, line) => {
            let outcome;
            try {
              outcome = typeof item();
            } catch (error) {
              outcome = error.name;
            }
            expect(["string", "ValueError"]).toContain(outcome);
            expect(line).toBeLessThanOrEqual(text.split("\n").length);
          });
        },
      ),
      { numRuns: 500 },
    );
  });
});
