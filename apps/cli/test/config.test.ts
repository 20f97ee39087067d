import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseConfig } from "@polybgp/daemon/config/parse";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { polybgp, tempFolder } from "./support/command.js";

const CLEAN = `# Zürich
as: 65546
router-id: 127.0.0.1
listen: ["127.0.0.1:1179"]
routes:
  - { prefix: 172.16.0.0/16, med: 5, origin: egp, communities: [no-export] }
peers:
  - address: 127.0.0.2
    as: 65002
    name: zürich
    versions: [4]
    edition: rfc1771
    passive: true
    hold-time: 30
    import: accept
    export: reject
`;
const HEAD = "as: 65000\nrouter-id: 127.0.0.1\n";

async function check(content, folder = tempFolder()) {
  writeFileSync(join(folder, "p.yaml"), content);
  const result = await polybgp(["check", "-c", "p.yaml", "--json"], { cwd: folder });
  return { ...result, config: result.status === 0 ? JSON.parse(result.stdout).config : undefined };
}

describe("a file as people write it", () => {
  const utf16 = (text) => Buffer.from(text, "utf16le");
  test.for([
    ["clean", CLEAN],
    ["a byte-order mark", `\ufeff${CLEAN}`],
    ["UTF-16LE with CRLF", utf16(`\ufeff${CLEAN.replaceAll("\n", "\r\n")}`)],
    ["UTF-16BE", utf16(`\ufeff${CLEAN}`).swap16()],
    ["UTF-16 with no mark", utf16(CLEAN)],
    ["Windows-1252", Buffer.from(CLEAN, "latin1")],
    ["CR alone", CLEAN.replaceAll("\n", "\r")],
    ["no-break spaces", CLEAN.replaceAll("  ", "\u00a0\u00a0")],
    ["capitals", CLEAN.toUpperCase().replace("NAME: ZÜRICH", "NAME: zürich")],
    ["AS65002 and asdot", CLEAN.replace("65002", "AS65002").replace("65546", "1.10")],
    ["numbers in quotes", CLEAN.replace(/(as|med|time): (\d+)/g, '$1: "$2"')],
    ["one value for a list", CLEAN.replace(/\[(.*?)\]/g, "$1")],
    ["a merge", CLEAN.replace("passive: true", "<<: { passive: yes, as: 1 }")],
  ])("%s", async ([, content]) => {
    expect((await check(content)).config).toEqual({
      as: 65546,
      routerId: "127.0.0.1",
      listen: ["127.0.0.1:1179"],
      routes: [{ prefix: "172.16.0.0/16", med: 5, origin: "egp", communities: ["no-export"] }],
      peers: [
        {
          address: "127.0.0.2",
          as: 65002,
          name: "zürich",
          versions: [4],
          edition: "rfc1771",
          passive: true,
          holdTime: 30,
          import: "accept",
          export: "reject",
        },
      ],
    });
  });
});

test("every fault is listed at once, with its line and column", async () => {
  const { status, stdout, stderr } = await check(`${HEAD}routes:
  - 10.1.2.3/8
neighbors: []
peers:
  - as: 65001
  - address: 127.0.0.2
    as: 65002
    hold-tme: 9
    hold-time: 2
    link-type: sideways
    import:
      - match: { as-path: "(" }
`);
  expect([status, JSON.parse(stdout).problems.length]).toEqual([2, 7]);
  expect(stderr.trimEnd().split("\n")).toEqual([
    "p.yaml:4:5: routes[0]: 10.1.2.3/8 has host bits set; did you mean 10.0.0.0/8?",
    "p.yaml:5:1: neighbors is not a known key; did you mean peers?",
    "p.yaml:7:5: peers[0].address is missing",
    "p.yaml:10:5: peers[1].hold-tme is not a known key; did you mean hold-time?",
    expect.stringMatching(/^p.yaml:11:16: peers\[1\].hold-time.*\b2\b.*\b3\b/),
    'p.yaml:12:16: peers[1].link-type: "sideways" is not up, down or horizontal',
    expect.stringMatching(/^p.yaml:14:\d+: peers\[1\].import/),
  ]);
});

const bomb = [..."bcdefghijk"].map(
  (name, index) => `${name}: &${name} [${`*${"abcdefghij"[index]},`.repeat(10)}]`,
);

test.for([
  ["an empty file", "", /1:1: as is missing\n.*router-id is missing/],
  ["a tab", `${HEAD}peers:\n\t- as: 1`, /4:1: .*tabs/],
  [
    "a policy left empty",
    `${HEAD}peers:\n  address: ::1\n  as: 1\n  import:`,
    /6:10: .*has no value/,
  ],
  ["a key twice", `${HEAD}AS: 1`, /3:1: as is given twice; it is also at 1:1/],
  ["asdot out of range", "as: 1.65536\nrouter-id: 127.0.0.1", /1:5: as: "1.65536" is not an AS/],
  ["too large a file", `${HEAD}#${"x".repeat(4 << 20)}`, /larger than the limit of 4 MiB/],
  ["an alias bomb", `a: &a x\n${bomb.join("\n")}`, /past the limit of 500000 values/],
  ["an alias within itself", "a: &a [*a]", /past the limit of 32 levels/],
  ["deep nesting", `a: ${"[".repeat(50_000)}`, /^p.yaml:1:/],
  ["too many faults", `${HEAD}routes: [${"x,".repeat(130)}]`, /and 30 more\n$/],
  ["a control character", `${HEAD}"\\e[2J": 1`, /\\u001b\[2j is not a known key/],
])("%s is refused", async ([, content, message]) => {
  expect(await check(content)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});

test("a missing file and a missing policy each say what to do", async () => {
  const missing = await polybgp(["run"], { cwd: tempFolder() });
  expect(missing).toMatchObject({ status: 2, stderr: expect.stringContaining("polybgp init") });
  const open = await check(`${HEAD}peers: { address: 127.0.0.2, as: 1, import: accept }`);
  expect(open).toMatchObject({ status: 0, stderr: expect.stringMatching(/warning: .*export/) });
});

describe.runIf(process.platform === "linux")("a password", () => {
  const withPeer = (line) => `${HEAD}peers:\n  - address: 127.0.0.2\n    as: 1\n    ${line}\n`;
  const parse = (file, text) => parseConfig(file, Buffer.from(text));

  test("is kept exactly, and its file is found beside the configuration", () => {
    expect(parse("p.yaml", withPeer("password: 01.10")).speaker.peers[0].password).toBe("01.10");
    const folder = tempFolder();
    mkdirSync(join(folder, "keys"));
    writeFileSync(join(folder, "keys/md5"), "\ufeffs3 cret\r\n");
    const config = parse(
      join(folder, "p.yaml"),
      `${withPeer("password-file: keys/md5")}control: c`,
    );
    expect(config.speaker.peers[0].password).toBe("s3 cret");
    expect(config.control).toBe(join(folder, "c"));
    writeFileSync(join(folder, "keys/md5"), "x".repeat(1025));
    expect(() => parse(join(folder, "p.yaml"), withPeer("password-file: keys/md5"))).toThrow(
      /at most 1024/,
    );
  });

  test.for([
    ["password: hunter2", 0],
    ["password: *hunter2", 2],
    ["password: !hunter2", 2],
    ["password:hunter2", 2],
    ["export: { password:hunter2 }", 2],
    [`password: ${"hunter2".repeat(12)}`, 2],
    ["password: hunter2é", 2],
    ["password:", 2],
  ])("is never shown: %s", async ([line, expected]) => {
    const { status, stdout, stderr } = await check(Buffer.from(withPeer(line), "latin1"));
    expect(stdout + stderr).not.toContain("hunter2");
    expect(status).toBe(expected);
  });
});

test("any damage to a file gives a configuration or a ConfigError", () => {
  const piece = fc.constantFrom(
    ..."[]{}:,-*&!|>'\"#\n\t \0é",
    "<<: ",
    "null",
    "__proto__: ",
    "? ",
    "",
  );
  const edit = fc.tuple(fc.nat(CLEAN.length), fc.nat(12), piece);
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 4 }), (edits) => {
      let text = CLEAN;
      for (const [at, cut, put] of edits) text = text.slice(0, at) + put + text.slice(at + cut);
      try {
        expect(parseConfig("p.yaml", Buffer.from(text)).speaker.as).toBeGreaterThan(0);
      } catch (error) {
        expect(`${error.name} ${error.message}`).toMatch(/^ConfigError p.yaml:\d+:\d+: /);
      }
    }),
    { numRuns: 1000 },
  );
});

test("init writes a private file that passes check, and overwrites nothing", async () => {
  const cwd = tempFolder();
  const file = join(cwd, "polybgp.yaml");
  expect((await polybgp(["init"], { cwd })).status).toBe(0);
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(await polybgp(["check"], { cwd })).toMatchObject({
    status: 0,
    stdout: "polybgp.yaml is valid: AS 65000, 1 peer, 2 routes\n",
    stderr: "",
  });
  expect(statSync(new URL(/\$schema=(.*)/.exec(readFileSync(file, "utf8"))[1])).isFile()).toBe(
    true,
  );
  const keys = /^( *)# (?=[\w-]+:( |$)| {2})/gm;
  const everything = readFileSync(file, "utf8").replace(
    /^.*(schema|password| {4}import:).*\n/gm,
    "",
  );
  expect(parseConfig(file, Buffer.from(everything.replace(keys, "$1"))).speaker).toMatchObject({
    peers: [{ import: ["sanity", { action: "accept" }] }],
  });
  writeFileSync(file, "mine");
  expect((await polybgp(["init"], { cwd })).status).toBe(1);
  expect(readFileSync(file, "utf8")).toBe("mine");
});

test.runIf(process.platform === "linux")("the manual's examples are valid", () => {
  const manual = readFileSync(
    new URL("../../../docs/reference/configuration.md", import.meta.url),
    "utf8",
  );
  const blocks = [...manual.matchAll(/^```yaml\n(.*?)^```/gms)].map(([, block]) => block);
  expect(blocks.length).toBeGreaterThan(3);
  for (const block of blocks) {
    const { warnings } = parseConfig(
      "manual",
      Buffer.from(block.startsWith("as:") ? block : HEAD + block),
    );
    expect(warnings).toEqual([]);
  }
});
