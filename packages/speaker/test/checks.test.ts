import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { bgp4 } from "@polybgp/bgp4";
import { expect, onTestFinished, test, vi } from "vitest";
import { Speaker } from "../src/index.js";

const PREFIX = "10.0.0.53/32";
const BASE = { as: 65000, routerId: "10.255.0.1", listen: [] };
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });

/** A clock that moves only when told, while the probes use real sockets and processes. */
function manualClock() {
  const timers = new Set();
  let time = 0;
  return {
    now: () => time,
    defer: setImmediate,
    after(seconds, task) {
      const timer = { at: time + seconds, task };
      timers.add(timer);
      return () => timers.delete(timer);
    },
    isDueIn: (seconds) => [...timers].some(({ at }) => at === time + seconds),
    advance(seconds) {
      time += seconds;
      for (const timer of [...timers]) if (timer.at <= time && timers.delete(timer)) timer.task();
    },
  };
}

function checked(check, prefixes = [PREFIX]) {
  const clock = manualClock();
  const routes = prefixes.map((prefix) => ({
    prefix,
    check: { interval: 10, timeout: 7, ...check },
  }));
  const speaker = new Speaker({ ...BASE, protocols: [bgp4], clock, routes });
  onTestFinished(() => speaker.stop());
  const rests = () => eventually(() => expect(clock.isDueIn(10)).toBe(true));
  return {
    speaker,
    clock,
    started: speaker.start(),
    status: () => speaker.service("checks")[0],
    isAnnounced: () => speaker.explain(PREFIX) !== undefined,
    /** Lets one more try happen. */
    async next() {
      await rests();
      clock.advance(10);
      await rests();
      await speaker.settled();
    },
  };
}

async function serve() {
  const service = { code: 200, requests: 0 };
  const server = createServer((_, response) => {
    service.requests++;
    if (service.code) response.writeHead(service.code).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  onTestFinished(close);
  return Object.assign(service, { close, address: `127.0.0.1:${server.address().port}` });
}

test("a route goes after `fall` failures in a row, and returns after `rise` passes", async () => {
  const service = await serve();
  const route = checked({ http: `http://${service.address}/?key=secret`, rise: 3, fall: 2 }, [
    PREFIX,
    "10.0.0.54/32",
  ]);
  await route.started;
  // The first tries need no time to pass, and the two routes share them.
  expect([route.isAnnounced(), service.requests]).toEqual([true, 3]);

  const seen = [];
  for (const code of [503, 200, 503, 404, 200, 302, 500, 200, 200, 200]) {
    service.code = code;
    await route.next();
    seen.push(Number(route.isAnnounced()));
  }
  expect(seen).toEqual([1, 1, 1, 0, 0, 0, 0, 0, 0, 1]);
  expect(route.status()).toMatchObject({ failures: 4, target: `http://${service.address}/` });
});

test("a server that never answers has failed", async () => {
  const service = await serve();
  const route = checked({ http: `http://${service.address}/`, rise: 1, fall: 1 });
  await route.started;
  service.code = undefined;
  await eventually(() => expect(route.clock.isDueIn(10)).toBe(true));
  route.clock.advance(10);
  await eventually(() => expect(service.requests).toBe(2));
  route.clock.advance(7);
  await eventually(() => expect(route.isAnnounced()).toBe(false));
  expect(route.status().error).toBe("no answer within 7 s");
});

test("a TCP check follows the port, and a changed check keeps the route", async () => {
  const [service, other] = [await serve(), await serve()];
  const route = checked({ tcp: service.address });
  await route.started;
  const changes = [];
  await route.speaker.settled();
  route.speaker.on("route", (change) => changes.push(change));
  const check = { tcp: other.address, interval: 10, timeout: 7, fall: 1 };
  await route.speaker.configure({ ...BASE, routes: [{ prefix: PREFIX, check }] });
  await route.next();
  expect(changes).toEqual([]);
  other.close();
  await route.next();
  expect(changes).toEqual([{ prefix: PREFIX }]);
  expect(route.status().error).toBe("connection refused");
});

test.for([
  [["true"], undefined],
  [["false"], "false exited with status 1"],
  [["test", "$HOME", "=", "$HOME;"], "test exited with status 1"],
  [["true; true"], "cannot run true; true: no such file or directory"],
])("the command %j runs without a shell", async ([command, error]) => {
  const route = checked({ command });
  await route.started;
  expect([route.isAnnounced(), route.status().error]).toEqual([error === undefined, error]);
});

test("a command that hangs has failed, and is killed with what it started", async (context) => {
  if (process.platform !== "linux") context.skip("needs /proc");
  const folder = mkdtempSync(join(tmpdir(), "polybgp-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, "pid");
  const route = checked({ command: ["sh", "-c", 'sleep 100 & echo $! > "$0"; wait', file] });
  const pid = await eventually(() => /^(\d+)\n/.exec(readFileSync(file, "utf8"))[1]);
  route.clock.advance(7);
  await route.started;
  await eventually(() => expect(route.status().error).toBe("no answer within 7 s"));
  const stat = `/proc/${pid}/stat`;
  await eventually(() =>
    expect(!existsSync(stat) || / Z /.test(readFileSync(stat, "utf8"))).toBe(true),
  );
});
