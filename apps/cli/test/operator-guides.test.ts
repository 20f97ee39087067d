import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { polybgp } from "./support/command.js";
import { followGuide } from "./support/guide.js";

test.for([
  ["anycast.md", 12],
  ["maintenance.md", 17],
  ["peer-down.md", 7],
])("%s goes as it says", { timeout: 180_000 }, async ([name, commands]) => {
  expect(await followGuide(name, [2179, 8053])).toBe(commands);
});

test("each of our commands and keys in the table of other routers exists", async () => {
  const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
  const rows = read("../../../docs/reference/coming-from.md").match(/^\|.*`.* \|$/gm);
  const ours = rows.flatMap((row) => [
    ...row
      .split(" | ")
      .at(-1)
      .matchAll(/`(.+?)`/g),
  ]);
  const schema = read("../polybgp.schema.json");
  const helps = new Map();
  expect(ours.length).toBeGreaterThan(50);
  for (const [, text] of ours) {
    const [first, ...words] = text.split(" ");
    if (first !== "polybgp") {
      expect(schema).toContain(`"${first.split(".").at(-1)}":`);
      continue;
    }
    const command = words.splice(0, words[0] === "show" ? 2 : 1).join(" ");
    if (!helps.has(command))
      helps.set(command, (await polybgp([...command.split(" "), "--help"])).stdout);
    expect(helps.get(command)).toContain(`Usage: polybgp ${command}`);
    for (const word of words)
      if (/^[a-z-]+$/.test(word)) expect(helps.get(command)).toContain(word);
  }
});
