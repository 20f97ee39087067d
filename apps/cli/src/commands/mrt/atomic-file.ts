import { randomUUID } from "node:crypto";
import { realpathSync, rmSync, type Stats, statSync } from "node:fs";
import { type FileHandle, open, rename, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { causeOf, codeOf, Failure } from "@polybgp/daemon/failure";

const SIGNALS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];

/** Runs `work`, and removes a file however that ends. */
async function removingAfter(path: string, work: () => Promise<void>): Promise<void> {
  const interrupt = (signal: NodeJS.Signals): void => {
    rmSync(path, { force: true });
    // The listener has gone, so this time the signal has its usual effect.
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    await work();
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    rmSync(path, { force: true });
  }
}

/** Makes a rename last. Not every system can sync a folder, and the file is whole without it. */
async function syncFolder(path: string): Promise<void> {
  const folder: FileHandle | undefined = await open(path).catch((): undefined => undefined);
  await folder?.sync().catch((): void => {});
  await folder?.close();
}

/** Replaces a file with all of `content`, or leaves it as it was and throws. */
export async function replaceFile(path: string, content: AsyncIterable<Uint8Array>): Promise<void> {
  let old: Stats | undefined;
  try {
    old = statSync(path, { throwIfNoEntry: false });
    if (old && !old.isFile()) throw new Failure(`${path} exists and is not a regular file`);
    // A link stays a link.
    const target: string = old ? realpathSync(path) : path;
    const temporary: string = join(dirname(target), `.polybgp-${randomUUID()}.tmp`);
    await removingAfter(temporary, async (): Promise<void> => {
      const file: FileHandle = await open(temporary, "wx", old?.mode);
      try {
        if (old) await file.chmod(old.mode);
        await writeFile(file, content);
        await file.sync();
      } finally {
        await file.close();
      }
      await rename(temporary, target);
    });
    await syncFolder(dirname(target));
  } catch (error: unknown) {
    if (codeOf(error) === undefined) throw error;
    throw new Failure(`cannot write ${path}: ${causeOf(error)}${old ? "; it is unchanged" : ""}`);
  }
}
