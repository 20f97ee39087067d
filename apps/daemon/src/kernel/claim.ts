import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";
import { codeOf, Failure, messageOf } from "../failure.js";

/**
 * Keeps a second daemon from a table, where it would take our routes for those of a crashed run.
 * An abstract socket's name belongs to one network namespace, as a table does, and dies with us.
 */
export async function claimTable(table: number): Promise<Server> {
  const server: Server = createServer((socket: Socket): void => void socket.destroy());
  try {
    await once(server.listen(`\0polybgp-table-${table}`), "listening");
    return server.on("error", (): void => {}).unref();
  } catch (error: unknown) {
    throw new Failure(
      codeOf(error) === "EADDRINUSE"
        ? `another daemon installs routes in kernel table ${table}; stop it, or name another table`
        : `cannot claim kernel table ${table}: ${codeOf(error) ?? messageOf(error)}`,
    );
  }
}
