import { closeSync } from "node:fs";
import { checked, KernelError, libc, SOCKET_FLAGS } from "./libc.js";

const AF_UNIX = 1;
const SOCK_STREAM = 1;
/** A `sockaddr_un`: the family, and 108 octets of path. */
const FULL_SIZE = 110;

/**
 * Keeps a second program from a table, where it would take our routes for those of a crashed run.
 * An abstract socket's name belongs to one network namespace, as a table does, and dies with us.
 * Gives the way to end the claim.
 */
export function claimTable(table: number): () => void {
  const name: Uint8Array = new TextEncoder().encode(`\0polybgp-table-${table}`);
  const address: Uint8Array = new Uint8Array(FULL_SIZE);
  new Uint16Array(address.buffer)[0] = AF_UNIX;
  address.set(name, 2);
  const held: number[] = [];
  const release = (): void => {
    for (const fd of held.splice(0)) closeSync(fd);
  };
  try {
    // A polybgp that binds through Node has the name padded with zeros up to Node 20, and then not.
    for (const size of [2 + name.length, FULL_SIZE]) {
      const what = `claim kernel table ${table}`;
      const fd: number = checked(libc().socket(AF_UNIX, SOCK_STREAM | SOCKET_FLAGS, 0), what);
      held.push(fd);
      checked(libc().bind(fd, address, size), what);
    }
    return release;
  } catch (error: unknown) {
    release();
    if ((error as KernelError).code !== "EADDRINUSE") throw error;
    throw new KernelError(
      `another daemon installs routes in kernel table ${table}; stop it, or name another table`,
      "EADDRINUSE",
    );
  }
}
