import { PassThrough } from "node:stream";
import { expect, onTestFinished, test, vi } from "vitest";
import { eventually } from "./support/loopback.js";

test("the route injector's lines reach the route collector", async () => {
  const [printed, reported] = ["log", "error"].map((name) => {
    const lines = [];
    vi.spyOn(console, name).mockImplementation((...words) => lines.push(words.join(" ")));
    return lines;
  });
  const input = new PassThrough();
  vi.spyOn(process, "stdin", "get").mockReturnValue(input);
  const signals = vi.spyOn(process, "once").mockReturnValue(process);
  const { argv } = process;
  onTestFinished(() => {
    process.argv = argv;
    vi.restoreAllMocks();
  });

  process.argv = ["node", "route-collector.ts", "127.0.0.1:0"];
  const collector = import("../../../examples/route-collector.js");
  const port = await eventually(() => reported[0].match(/port (\d+)/)[1]);
  process.argv = ["node", "route-injector.ts", "127.0.0.1", port, "65000"];
  const injector = import("../../../examples/route-injector.js");

  input.write("+ 198.51.100.0/24 65001:666\n+ 10.1.2.3/8\n");
  await eventually(() => expect(printed).toHaveLength(1));
  input.write("- 198.51.100.0/24\n");
  await eventually(() => expect(printed).toHaveLength(2));
  input.end();
  await injector;
  await eventually(() => expect(printed).toHaveLength(3));
  signals.mock.calls.find(([name]) => name === "SIGINT")[1]();
  await collector;

  expect(printed).toEqual([
    "127.0.0.1 AS65001 announces 198.51.100.0/24 65001",
    "127.0.0.1 AS65001 withdraws 198.51.100.0/24",
    "127.0.0.1 AS65001 down",
  ]);
  expect(reported).toContainEqual(expect.stringContaining("did you mean 10.0.0.0/8"));
});
