import { At, MAIN_TABLE, PROTOCOL, shortTable, Type } from "./messages.js";
import { NetlinkSocket } from "./socket.js";

/** RTMGRP_LINK, and the groups of the addresses and routes of IPv4 and IPv6. */
const GROUPS: number = 0x1 | 0x10 | 0x40 | 0x100 | 0x400;
const MAX_READS: number = 1024;
const Op = { WORD: 0x20, OCTET: 0x30, IF_EQUAL: 0x15, IF_AT_LEAST: 0x35, RETURN: 0x06 } as const;

type Label = "next" | "keep" | "drop";
type Instruction = readonly [op: number, operand: number, yes?: Label, no?: Label];

/** Keeps the news that can concern us. A million echoes of our own changes would drown it. */
function newsFilter(table: number, ownPort: number): Buffer {
  const program: readonly Instruction[] = [
    // BPF loads a word in network order.
    [Op.WORD, At.PORT],
    [Op.IF_EQUAL, Buffer.from(Uint32Array.of(ownPort).buffer).readUInt32BE(), "drop"],
    [Op.OCTET, At.TYPE],
    [Op.IF_AT_LEAST, Type.NEW_ROUTE, "next", "keep"],
    [Op.OCTET, At.TABLE],
    [Op.IF_EQUAL, shortTable(table), "keep"],
    [Op.IF_EQUAL, MAIN_TABLE, "next", "drop"],
    [Op.OCTET, At.PROTOCOL],
    [Op.IF_EQUAL, PROTOCOL, "drop", "keep"],
    [Op.RETURN, 0xffff],
    [Op.RETURN, 0],
  ];
  const out: Buffer = Buffer.alloc(program.length * 8);
  for (const [index, [op, operand, yes = "next", no = "next"]] of program.entries()) {
    const left: number = program.length - index - 1;
    const jumps: Record<Label, number> = { next: 0, keep: left - 2, drop: left - 1 };
    out.set([op, 0, jumps[yes], jumps[no]], index * 8);
    out.writeUInt32LE(operand, index * 8 + 4);
  }
  return out;
}

/** Hears when others change a link, an address, or a route in our table or the main one. */
export class News {
  private readonly socket: NetlinkSocket = new NetlinkSocket(GROUPS);

  constructor(table: number, ownPort: number) {
    this.socket.filter(newsFilter(table, ownPort));
  }

  /**
   * Whether there was any since the last call. What it says is of little use, since the kernel
   * does not tell of the IPv4 routes that go with a link or an address.
   */
  take(): boolean {
    let reads = 0;
    while (reads < MAX_READS && this.socket.receive()) reads++;
    return reads > 0;
  }

  close(): void {
    this.socket.close();
  }
}
