import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { eventually, freePort } from "../../apps/cli/test/support/command.js";
import { manifestOf, ROOT } from "../../scripts/workspace.js";
import { folderWith, pack, projectWith, run } from "./packaging/elsewhere.js";

/** A new repository of the files as they stand, committed or not, with nothing installed or built. */
async function freshRepository() {
  const folder = folderWith();
  const { stdout } = await run(ROOT, "git", "ls-files", "-z", "-co", "--exclude-standard");
  for (const file of stdout.split("\0")) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  }
  const author = ["-c", "user.name=test", "-c", "user.email=test@localhost"];
  await run(folder, "git", "init");
  await run(folder, "git", "add", "--all");
  await run(folder, "git", ...author, "commit", "--no-gpg-sign", "--message=Snapshot");
  return folder;
}

/** Starts a command that runs until the test ends, and gives a way to read its output so far. */
function background(cwd, command, ...args) {
  const child = spawn(command, args, { cwd, stdio: ["ignore", "pipe", "ignore"] });
  const closed = once(child, "close");
  let stdout = "";
  child.stdout.on("data", (chunk) => {
    stdout += chunk;
  });
  onTestFinished(async () => {
    child.kill("SIGKILL");
    await closed;
  });
  return () => stdout;
}

function expectDemo(stdout) {
  for (const settled of ["1 (rfc1105)", "2 (rfc1163)", "3 (rfc1267)", "4 (rfc4271)"]) {
    expect(stdout).toContain(`BGP-${settled}`);
  }
}

let repository;
beforeAll(async () => {
  repository = await freshRepository();
});

describe("packing a library in a clone that is not built", () => {
  test("is refused under npm, with the way that works", async () => {
    const folder = join(await freshRepository(), "packages/bgp2");
    await expect(run(folder, "npm", "pack")).rejects.toThrow('with "pnpm pack"');
    expect(readdirSync(folder).filter((name) => name.endsWith(".tgz"))).toEqual([]);
  });

  test("gives a whole package under pnpm", async () => {
    const tarballs = await pack(["packages/core", "packages/bgp3"], await freshRepository());
    const project = await projectWith(...Object.values(tarballs));
    const { stdout } = await run(project, "node", "-p", 'require("@polybgp/bgp3").bgp3.name');
    expect(stdout).toBe("BGP-3\n");
  });
});

describe("npm start in a fresh clone", () => {
  test("runs the demo, with nothing else on standard output", async () => {
    const { stdout } = await run(repository, "npm", "start");
    expect(stdout).toMatch(/^A bridge/);
    expectDemo(stdout);
  });

  test("is quiet the next time, and reads paths from where it was called", async () => {
    const cwd = join(repository, "docs");
    writeFileSync(join(cwd, "keepalive.hex"), `${"ff".repeat(16)}001304`);
    const args = ["decode", "keepalive.hex", "--json"];
    const { stdout, stderr } = await run(cwd, "npm", "start", "--", ...args);
    expect(JSON.parse(stdout)).toMatchObject({ type: "keepalive" });
    expect(stderr).toBe("");
  });
});

const inProject = async (what) => join(await projectWith(what), "node_modules/.bin/polybgp");

const INSTALLS = {
  async "the tarball"() {
    await run(repository, "node", "scripts/build-command.js");
    writeFileSync(join(repository, "apps/cli/dist/stale.js"), "");
    const tarballs = await pack(["apps/cli"], repository);
    const command = await inProject(tarballs["apps/cli"]);
    const shipped = join(command, "../../polybgp");
    expect(readdirSync(shipped)).toEqual(expect.arrayContaining(["LICENSE", "README.md"]));
    expect(readdirSync(join(shipped, "dist"))).not.toContain("stale.js");
    const notices = readFileSync(join(shipped, "dist/THIRD-PARTY-NOTICES"), "utf8");
    for (const name of ["commander", "pako", "preact"]) expect(notices).toContain(`== ${name} `);
    return command;
  },
  "a git URL": () => inProject(`git+file://${repository}`),
  async "a git URL with -g"() {
    const prefix = folderWith();
    await projectWith("--global", `--prefix=${prefix}`, `git+file://${repository}`);
    return join(prefix, "bin/polybgp");
  },
};

const GLOBAL = "a git URL with -g";

describe.each(Object.keys(INSTALLS))("polybgp installed from %s", (source) => {
  let command;
  beforeAll(async () => {
    command = await INSTALLS[source]();
  });

  test("runs the demo, and knows its version", async () => {
    const cwd = folderWith();
    expectDemo((await run(cwd, command, "demo")).stdout);
    expect((await run(cwd, command, "--version")).stdout.trim()).toBe(
      manifestOf("apps/cli").version,
    );
  });

  test("prints what its README says", async () => {
    const readme = readFileSync(join(ROOT, "apps/cli/README.md"), "utf8");
    const [, line, output] = /```sh\npolybgp (.*)\n```\s+```text\n([^`]*)```/.exec(readme);
    expect((await run(folderWith(), command, ...line.split(" "))).stdout).toBe(output);
  });

  test("serves the page and its script", async () => {
    const output = background(folderWith(), command, "web", "--port", "0", "--json");
    const { url } = await eventually(() => JSON.parse(output()));
    const page = await (await fetch(url)).text();
    const script = await fetch(new URL(/<script[^>]* src="(.+?)"/.exec(page)[1], url));
    expect(script.headers.get("content-type")).toContain("javascript");
    expect(await script.text()).toContain("rfc1105");
  });

  test("peers under TCP MD5, and not without the key", async () => {
    const port = await freePort();
    const daemon = (as, listen, peers) => {
      const config = { as, "router-id": `10.0.0.${as}`, listen, control: "./c.sock", peers };
      const cwd = folderWith({ "polybgp.yaml": JSON.stringify(config) });
      background(cwd, command, "run", "-c", "polybgp.yaml");
      return async () => {
        const { stdout } = await run(cwd, command, "show", "peers", "--json", "--control=c.sock");
        return JSON.parse(stdout).map((peer) => peer.state);
      };
    };
    const dialler = (as, keys) => {
      const peer = { address: "127.0.0.1", as: 1, port, "local-address": `127.0.0.${as}` };
      return daemon(as, [], [{ ...peer, "connect-retry": 1, ...keys }]);
    };
    const expected = (as) => ({ address: `127.0.0.${as}`, as, passive: true, password: "secret" });

    const states = daemon(1, [`127.0.0.1:${port}`], [expected(2), expected(3)]);
    await eventually(states);
    await eventually(dialler(3, {}));
    dialler(2, { password: "secret" });
    await eventually(async () => expect(await states()).toEqual(["established", "active"]));
  });

  if (source !== GLOBAL) return;
  test("goes again by the README's command", async () => {
    const [, name] = /npm uninstall -g (\S+)/.exec(readFileSync(join(ROOT, "README.md"), "utf8"));
    await run(folderWith(), "npm", "uninstall", "-g", `--prefix=${join(command, "../..")}`, name);
    expect(existsSync(command)).toBe(false);
  });
});
