import { fileURLToPath } from "node:url";
import { polybgp, start, tempFolder } from "../../apps/cli/test/support/command.js";
import { until } from "../support/lab.js";

/**
 * Runs the polybgp.yaml of a folder in examples/, unchanged. `json` asks the daemon, and `offline`
 * runs a command that reads the same file.
 */
export async function runExample(lab, namespace, name) {
  const file = fileURLToPath(new URL(`../../examples/${name}/polybgp.yaml`, import.meta.url));
  const env = { XDG_RUNTIME_DIR: tempFolder() };
  const wrapper = ["ip", "netns", "exec", namespace.name];
  const running = start(["run", "-c", file], { env, wrapper });
  lab.context.onTestFailed(() => console.log(running.stderr.slice(-3000)));
  const json = async (...args) => {
    const { status, stdout, stderr } = await polybgp([...args, "--json"], { env });
    if (status !== 0) throw new Error(`exit status ${status}: ${stderr}`);
    return JSON.parse(stdout);
  };
  await until(() => json("show", "peers"));
  return { json, offline: (...args) => json(...args, "-c", file) };
}
