import { expect, test } from "vitest";
import { eventually, freePort, polybgp, start } from "./support/command.js";

async function serve(...flags) {
  const running = start(["web", ...flags]);
  await eventually(() => expect(running.stdout).toMatch(/\n$/));
  return running;
}

test("serves the page and its files on loopback, until a signal", async () => {
  const running = await serve("--port", 0, "--json");
  const { url } = JSON.parse(running.stdout);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);

  const page = await fetch(url);
  expect(page.headers.get("content-security-policy")).toContain("default-src 'none'");
  const links = [...(await page.text()).matchAll(/(?:src|href)="(.*?)"/g)].map(([, link]) => link);
  expect(links).toContainEqual(expect.stringMatching(/\.js$/));
  for (const link of links) {
    expect(link).toMatch(/^\.\//);
    expect((await fetch(new URL(link, url))).status).toBe(200);
  }
  expect((await fetch(`${url}api/peers`)).status).toBe(204);

  running.child.kill("SIGINT");
  expect(await running.exited).toMatchObject({ status: 0, stderr: "" });
});

test("takes the port that it is given, or says why it cannot", async () => {
  const port = await freePort();
  const { stdout } = await serve("--port", port, "--address", "localhost");
  expect(stdout).toBe(`The page is at http://127.0.0.1:${port}/ until Ctrl-C.\n`);

  const second = await polybgp(["web", "--port", port]);
  expect(second.status).toBe(1);
  expect(second.stderr).toContain(`cannot serve HTTP at 127.0.0.1:${port}: address already in use`);
});

test("with no port given, finds another when the usual one is taken", async () => {
  const first = JSON.parse((await serve("--json")).stdout);
  const second = JSON.parse((await serve("--json")).stdout);
  expect(second.url).not.toBe(first.url);
  expect((await fetch(second.url)).status).toBe(200);
});

test.for([
  ["--port", "65536", /--port: "65536" is not a whole number from 0 to 65535/],
  ["--address", "here", /--address: .*here/],
])("refuses %s %s", async ([flag, value, message]) => {
  const { status, stderr } = await polybgp(["web", flag, value]);
  expect(status).toBe(2);
  expect(stderr).toMatch(message);
});
