import { execFileSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { COMMAND, polybgp } from "./support/command.js";

test("every command's help has an example of it", async () => {
  const seen = [];
  async function visit(words) {
    const { status, stdout } = await polybgp([...words, "--help"]);
    expect(status).toBe(0);
    expect(stdout.split(/^Examples?:\n/m)[1], words.join(" ")).toContain(
      ["polybgp", ...words].join(" "),
    );
    seen.push(words.join(" "));
    const listed = /^Commands:\n(.*?)\n\n/ms.exec(stdout)?.[1] ?? "";
    for (const [, name] of listed.matchAll(/^ {2}([a-z]+)/gm)) {
      if (name !== "help") await visit([...words, name]);
    }
  }
  await visit([]);
  expect(seen).toEqual(expect.arrayContaining(["demo", "run", "show routes", "watch", "probe"]));
});

test.for([
  [["shw"], /Did you mean show/],
  [["explain"], /missing required argument/],
  [["peer", "x", "sideways"], /up, down, reset, refresh/],
  [["show", "routes", "--withheld"], /needs --to/],
  [["announce", "10.1.2.3/8"], /did you mean 10.0.0.0\/8/],
  [["announce", "10.0.0.0/8", "--med", "low"], /--med: "low" is not/],
  [["announce", "flow", "--then", "discard"], /needs something to match/],
  [["announce", "flow", "--port", "53", "--then", "discard", "--mark", "1"], /not both/],
  [["announce", "flow", "--protocol", "udq"], /udq/],
  [["announce", "10.0.0.0/255.0.255.0"], /not a netmask/],
  [["run", "a.yaml", "-c", "b.yaml"], /one configuration/],
  [["show", "routes", "--rejected", "--best"], /cannot be used with/],
  [["watch", "--events", "all"], /--events: "all" is not/],
  [["probe", "127.0.0.1"], /--as/],
  [["probe", "127.1", "--as", "1"], /not an IPv4 address/],
])("a wrong call exits with 2: %j", async ([args, message]) => {
  expect(await polybgp(args)).toMatchObject({
    status: 2,
    stdout: "",
    stderr: expect.stringMatching(message),
  });
});

test("it runs when it is merely imported", () => {
  const script = `process.argv = ["node", "start", "--version"]; await import("${pathToFileURL(COMMAND)}")`;
  const printed = execFileSync(process.execPath, ["--input-type=module", "-e", script]);
  expect(String(printed)).toMatch(/^\d+\.\d+\.\d+/);
});
