// Stands where a daemon would, and does none of its work: once it has read as many octets as the
// feeders have, it sends each listener UPDATEs that were built beforehand.

import { readFileSync } from "node:fs";
import { createServer, type Socket } from "node:net";
import { DAEMON, listener } from "./rig/addresses.js";

const KEEPALIVE: Buffer = Buffer.from(`${"ff".repeat(16)}001304`, "hex");
const LISTENERS: string = listener(0).ipv4.replace(/\d+$/, "");

let awaited: number = Number(readFileSync(process.argv[2], "utf8"));
const answer: Buffer = readFileSync(process.argv[3]);
const listeners: Socket[] = [];

createServer((socket: Socket): void => {
  if (socket.remoteAddress?.startsWith(LISTENERS)) listeners.push(socket);
  socket.on("error", (): unknown => socket.destroy());
  socket.on("data", ({ length }: Buffer): void => {
    if (socket.bytesRead === length) socket.write(KEEPALIVE);
    else if (length !== KEEPALIVE.length) awaited -= length;
    if (awaited <= 0) for (const each of listeners.splice(0)) each.write(answer);
  });
}).listen(179, DAEMON.ipv4);
