import {
  lstatSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
  type Stats,
  statSync,
  symlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { causeOf, Failure, UsageError } from "../failure.js";

/** Where the systemd unit of the manual puts the socket. */
const SERVICE_SOCKET: string = "/run/polybgp/control.sock";
// The smaller `sun_path`, that of macOS, less its terminator. Node cuts a longer path silently.
const MAX_SOCKET_PATH: number = 103;

function statsOf(path: string, read: typeof lstatSync): Stats | undefined {
  try {
    return read(path);
  } catch {
    return undefined;
  }
}

function socketIn(base: string): string {
  return join(base, `polybgp-${process.getuid?.()}`, "control.sock");
}

// Anyone can make a folder of that name in /tmp.
function isPrivate(folder: string): boolean {
  const stats: Stats | undefined = statsOf(folder, lstatSync);
  return stats?.isDirectory() === true && stats.uid === process.getuid?.() && !(stats.mode & 0o077);
}

/** Where a daemon listens unless it is told otherwise. Makes the folder, for this user alone. */
export function makeDefaultSocketPath(): string {
  // After su or sudo -E the variable still names the folder of the user who logged in.
  const runtime: string = process.env.XDG_RUNTIME_DIR ?? "";
  const isOurs: boolean = statsOf(runtime, statSync)?.uid === process.getuid?.();
  const path: string = socketIn(isOurs ? runtime : tmpdir());
  try {
    mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  } catch (error: unknown) {
    throw new Failure(`cannot make ${dirname(path)}: ${causeOf(error)}; set control to a path`);
  }
  if (isPrivate(dirname(path))) return path;
  throw new Failure(`${dirname(path)} is not yours alone; remove it, or set control to a path`);
}

/** Where to look for a daemon when no socket is named, in order. */
export function defaultSocketPaths(): string[] {
  const own: string[] = [process.env.XDG_RUNTIME_DIR, tmpdir()]
    .flatMap((base: string | undefined): string[] => (base ? [socketIn(base)] : []))
    .filter((path: string): boolean => isPrivate(dirname(path)));
  return [...own, SERVICE_SOCKET];
}

/** Calls `use` with a name for the socket that is short enough to bind or connect to. */
export async function withShortPath<T>(
  path: string,
  use: (short: string) => Promise<T>,
): Promise<T> {
  // Absolute, because Node would take a name of digits for a TCP port.
  const absolute: string = resolve(path);
  if (Buffer.byteLength(absolute) <= MAX_SOCKET_PATH) return use(absolute);
  const folder: string = mkdtempSync("/tmp/polybgp-");
  try {
    symlinkSync(dirname(absolute), join(folder, "d"));
    const short: string = join(folder, "d", basename(absolute));
    if (Buffer.byteLength(short) <= MAX_SOCKET_PATH) return await use(short);
    throw new UsageError(`${basename(absolute)} is too long a file name for a socket`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
