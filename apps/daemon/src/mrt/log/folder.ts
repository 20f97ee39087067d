import { constants } from "node:fs";
import {
  access,
  type FileHandle,
  mkdir,
  open,
  readdir,
  rename,
  rm,
  stat,
  writeFile,
} from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream";
import { createGzip } from "node:zlib";
import {
  type ArchiveName,
  type Content,
  formatName,
  OWN_NAME,
  parseName,
} from "../archive-names.js";

/** A table has this name until it is whole. */
const UNFINISHED = ".bview.tmp";

/** The folder of the log. A file in it is never overwritten. */
export class LogFolder {
  readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  /** Makes it, and removes what a run that was killed has left. */
  async prepare(): Promise<void> {
    await mkdir(this.path, { recursive: true });
    await access(this.path, constants.W_OK);
    await rm(join(this.path, UNFINISHED), { force: true });
  }

  /** The path for a new file, which sorts after the others of its minute. */
  async newPath(content: Content, time: number): Promise<string> {
    // Somebody may have cleared the log by removing the folder.
    await mkdir(this.path, { recursive: true });
    let rank = 0;
    for (const [, other] of await this.files()) {
      const isRival: boolean = other.content === content && other.time === time - (time % 60);
      if (isRival) rank = Math.max(rank, other.rank);
    }
    return join(this.path, formatName(content, time, rank + 1));
  }

  /** Adds a file with all of a table, or adds none and throws. */
  async addTable(time: number, content: AsyncIterable<Uint8Array>): Promise<void> {
    const target: string = await this.newPath("table", time);
    const temporary: string = join(this.path, UNFINISHED);
    try {
      const file: FileHandle = await open(temporary, "w");
      try {
        // An error of the pipeline also ends the iteration of its last stream.
        await writeFile(
          file,
          pipeline(content, createGzip(), (): void => {}),
        );
        await file.sync();
      } finally {
        await file.close();
      }
      await rename(temporary, target);
    } finally {
      await rm(temporary, { force: true });
    }
  }

  /** Deletes the files that ended before a time, but for the newest table and the one in use. */
  async expire(before: number, span: number, inUse: () => string | undefined): Promise<void> {
    const files: [string, ArchiveName][] = await this.files();
    const newest: string | undefined = files.findLast(
      ([, { content }]: [string, ArchiveName]): boolean => content === "table",
    )?.[0];
    for (const [path, { time }] of files) {
      if (time >= before || path === newest || path === inUse()) continue;
      // Copying a file renews its time, so its name sets a limit too.
      const ended: number = Math.min((await stat(path)).mtimeMs / 1000, time + 60 + span);
      if (ended < before) await rm(path, { force: true });
    }
  }

  /** Those that the log has made, the oldest of each content first. */
  private async files(): Promise<[string, ArchiveName][]> {
    return (await readdir(this.path))
      .filter((name: string): boolean => OWN_NAME.test(name))
      .sort()
      .map((name: string): [string, ArchiveName] => [
        join(this.path, name),
        parseName(name) as ArchiveName,
      ]);
  }
}
