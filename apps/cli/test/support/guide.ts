import { exec } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { COMMAND, eventually, freePort, start, tempFolder } from "./command.js";

/** An environment in which `polybgp` is the built command, with a default socket of its own. */
export function withCommandOnPath() {
  const folder = tempFolder();
  const script = `#!/bin/sh\nexec '${process.execPath}' '${COMMAND}' "$@"\n`;
  writeFileSync(join(folder, "polybgp"), script, { mode: 0o755 });
  return {
    PATH: `${folder}:${process.env.PATH}`,
    XDG_RUNTIME_DIR: folder,
    POLYBGP_CONTROL: undefined,
  };
}

/** Spacing and times may differ, and … stands for anything. */
function patternOf(printed) {
  const pattern = printed
    .trim()
    .replace(/[.*+?^${}()|[\]\\]/g, "\\$&")
    .replace(/\b\d+s\b/g, "\\w+")
    .replace(/\s*…\s*/g, ".*")
    .replace(/\s+/g, "\\s+");
  return new RegExp(`^\\s*${pattern}\\s*$`, "s");
}

/**
 * Follows a page of docs/guides in a new folder, and gives the number of commands that it ran. A YAML
 * block that starts with `# NAME.yaml` is that file. Each `$` line of a console block is run until it
 * prints the lines under it. One that ends in `&` is left running, for a later `kill %N`.
 */
export async function followGuide(name, ports) {
  let guide = readFileSync(new URL(`../../../../docs/guides/${name}`, import.meta.url), "utf8");
  const free = new Map();
  for (const port of ports) free.set(String(port), await freePort());
  guide = guide.replace(/\b\d{4}\b/g, (number) => free.get(number) ?? number);
  const options = { cwd: tempFolder(), env: { ...process.env, ...withCommandOnPath() } };
  const jobs = [];

  async function follow(line, printed) {
    const [, job] = /^kill %(\d+)$/.exec(line) ?? [];
    if (job) return void jobs[job - 1].child.kill();
    if (line.endsWith(" &")) {
      const running = start(line.split(" ").slice(1, -1), options);
      jobs.push(running);
      return eventually(() =>
        expect(running.stdout || running.stderr.match(/"ready"/), running.stderr).toBeTruthy(),
      );
    }
    await eventually(async () => {
      const output = await new Promise((resolve) =>
        exec(`{ ${line}\n} 2>&1`, options, (_, text) => resolve(text)),
      );
      expect(output, line).toMatch(patternOf(printed.join("\n")));
    });
  }

  let commands = 0;
  for (const [, kind, block] of guide.matchAll(/^```(yaml|console)\n(.*?)^```/gms)) {
    const [, file] = /^# (\S+\.yaml)/.exec(block) ?? [];
    if (file) writeFileSync(join(options.cwd, file), block);
    for (const session of kind === "console" ? block.split(/^\$ /m).slice(1) : []) {
      const [line, ...printed] = session.split("\n");
      await follow(line, printed);
      commands++;
    }
  }
  return commands;
}
