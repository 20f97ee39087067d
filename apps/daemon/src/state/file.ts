// The file in the `state` folder. Every later release must read version 1.

import { type FileHandle, mkdir, open, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { isRecord, type Params } from "../control/protocol.js";
import { codeOf } from "../failure.js";

const VERSION = 1;
const PIECE_CHARACTERS: number = 64 * 1024;

/** What an operator did to one peer. */
export interface PeerMark {
  readonly name: string;
  /** With the port, it finds a peer that was renamed. */
  readonly address: string;
  readonly port: number;
  readonly down?: boolean;
  readonly drained?: boolean;
}

/** Prefixes that were announced with the same flags. */
export interface RouteGroup {
  readonly flags: Params;
  readonly prefixes: readonly string[];
}

/** All that outlives the daemon. */
export interface SavedState {
  readonly peers: readonly PeerMark[];
  readonly routes: readonly RouteGroup[];
  /** The flags of each `announce flow`. */
  readonly flows: readonly Params[];
}

/** The file is there, but it is not one that this release wrote. */
export class DamagedState extends Error {
  override readonly name: string = "DamagedState";
}

function isText(value: unknown): value is string {
  return typeof value === "string";
}

function isPeerMark(value: unknown): value is PeerMark {
  if (!isRecord(value)) return false;
  const { name, address, port, down = false, drained = false } = value;
  const flagsAreRight: boolean = typeof down === "boolean" && typeof drained === "boolean";
  return isText(name) && isText(address) && typeof port === "number" && flagsAreRight;
}

function isRouteGroup(value: unknown): value is RouteGroup {
  if (!isRecord(value)) return false;
  return isRecord(value.flags) && Array.isArray(value.prefixes) && value.prefixes.every(isText);
}

function listOf<T>(data: Params, key: string, isItem: (value: unknown) => value is T): T[] {
  const list: unknown = data[key];
  if (Array.isArray(list) && list.every(isItem)) return list;
  throw new DamagedState(`its list of ${key} is missing or malformed`);
}

function parse(text: string): SavedState {
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch {
    throw new DamagedState("it is not JSON, or it was cut short");
  }
  if (!isRecord(data) || typeof data.version !== "number") {
    throw new DamagedState("it has no version");
  }
  if (data.version !== VERSION) {
    throw new DamagedState(`it has version ${data.version}, and this release reads ${VERSION}`);
  }
  return {
    peers: listOf(data, "peers", isPeerMark),
    routes: listOf(data, "routes", isRouteGroup),
    flows: listOf(data, "flows", isRecord),
  };
}

/** The text in pieces, since making it whole for many routes would hold the peers up. */
function* format({ peers, routes, flows }: SavedState): Generator<string> {
  let text = `{"version":${VERSION},\n"peers":${JSON.stringify(peers)},\n`;
  text += `"flows":${JSON.stringify(flows)},\n"routes":[`;
  for (const [index, { flags, prefixes }] of routes.entries()) {
    text += `${index > 0 ? "," : ""}\n{"flags":${JSON.stringify(flags)},"prefixes":[`;
    for (const [at, prefix] of prefixes.entries()) {
      text += `${at > 0 ? "," : ""}${JSON.stringify(prefix)}`;
      if (text.length < PIECE_CHARACTERS) continue;
      yield text;
      text = "";
    }
    text += "]}";
  }
  yield `${text}]}\n`;
}

async function withHandle(
  opening: Promise<FileHandle>,
  use: (handle: FileHandle) => Promise<void>,
): Promise<void> {
  const handle: FileHandle = await opening;
  await use(handle).finally((): Promise<void> => handle.close());
}

/** `state.json` in a folder. Its methods throw the system's errors. */
export class StateFile {
  readonly path: string;
  private readonly folder: string;

  constructor(folder: string) {
    this.folder = folder;
    this.path = join(folder, "state.json");
  }

  /** Makes the folder if need be. Gives nothing if there is no file, or throws a `DamagedState`. */
  async read(): Promise<SavedState | undefined> {
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    try {
      return parse(await readFile(this.path, "utf8"));
    } catch (error: unknown) {
      if (codeOf(error) === "ENOENT") return undefined;
      throw error;
    }
  }

  /** Renames the file so that nothing overwrites it, and gives its new path. */
  async setAside(): Promise<string> {
    const aside = `${this.path}.damaged-${new Date().toISOString().replaceAll(":", "")}`;
    await rename(this.path, aside);
    return aside;
  }

  /** Replaces the file whole, or leaves it as it was. */
  async write(state: SavedState): Promise<void> {
    const temporary = `${this.path}.new`;
    await rm(temporary, { force: true });
    try {
      await withHandle(open(temporary, "wx", 0o600), async (file: FileHandle): Promise<void> => {
        await writeFile(file, format(state));
        await file.sync();
      });
      await rename(temporary, this.path);
    } finally {
      await rm(temporary, { force: true });
    }
    // Not every system can sync a folder, and the file is whole without it.
    await withHandle(open(this.folder), (folder: FileHandle): Promise<void> => folder.sync()).catch(
      (): void => {},
    );
  }
}
