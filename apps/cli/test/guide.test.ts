import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { eventually, freePort, polybgp, start, tempFolder } from "./support/command.js";
import { followGuide } from "./support/guide.js";

test("the guide to a legacy router goes as it says", async () => {
  const text = readFileSync(
    new URL("../../../docs/guides/legacy-router.md", import.meta.url),
    "utf8",
  );
  const guide = text.replaceAll("2179", String(await freePort()));
  const cwd = tempFolder();
  const files = ["router.yaml", "polybgp.yaml"];
  const withoutUptime = (output) => output.replace(/ +(UP|\d+s) +/g, " ");

  async function follow(session) {
    const [line, ...printed] = session.split("\n");
    const [expected] = withoutUptime(printed.join("\n")).split("…");
    await eventually(async () => {
      const { stdout } = await polybgp(line.split(" "), { cwd });
      expect(withoutUptime(stdout)).toContain(expected);
    });
  }

  let commands = 0;
  for (const [, kind, block] of guide.matchAll(/^```(yaml|console)\n(.*?)^```/gms)) {
    if (kind === "console") {
      for (const session of block.split("$ polybgp ").slice(1)) {
        await follow(session);
        commands++;
      }
    } else if (files.length === 0) {
      appendFileSync(join(cwd, "polybgp.yaml"), block);
    } else {
      writeFileSync(join(cwd, files[0]), block);
      const daemon = start(["run", "-c", files.shift()], { cwd });
      await eventually(() => expect(daemon.stderr).toContain('"ready"'));
    }
  }
  expect(commands).toBe(5);
});

test("the guide to FlowSpec goes as it says", async () => {
  expect(await followGuide("flowspec.md", [2179])).toBe(4);
});
