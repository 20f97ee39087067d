// Classic BPF, by which the kernel drops what a socket does not want (socket(7), SO_ATTACH_FILTER).

import { checked, libc } from "./libc.js";

const SO_ATTACH_FILTER = [1, 26] as const;
const RETURN = 0x06;

/** The instructions in use: two that load, and a jump. */
export const Op = { WORD: 0x20, OCTET: 0x30, IF_EQUAL: 0x15 } as const;

/** Added to an offset, it counts from the IP header (SKF_NET_OFF). */
export const IN_IP_HEADER = -0x100000;

/** Where a jump leads: over so many instructions, or to a verdict. */
type Label = number | "keep" | "drop";

/** A jump with no label goes on to the next instruction. */
export type Instruction = readonly [op: number, operand: number, yes?: Label, no?: Label];

/** Has the kernel run a program on all that arrives for a socket. Past its end, a packet is kept. */
export function attachFilter(fd: number, instructions: readonly Instruction[]): void {
  const program: readonly Instruction[] = [...instructions, [RETURN, 0xffff], [RETURN, 0]];
  const filter: Uint8Array = new Uint8Array(program.length * 8);
  for (const [index, [op, operand, yes = 0, no = 0]] of program.entries()) {
    const toKeep: number = instructions.length - index - 1;
    const distance = (label: Label): number =>
      label === "keep" ? toKeep : label === "drop" ? toKeep + 1 : label;
    new Uint16Array(filter.buffer)[index * 4] = op;
    filter.set([distance(yes), distance(no)], index * 8 + 2);
    new Uint32Array(filter.buffer)[index * 2 + 1] = operand;
  }
  // A `sock_fprog` is as large as two pointers.
  const size: number = ["ia32", "arm"].includes(process.arch) ? 8 : 16;
  const header: object = { length: program.length, filter };
  checked(libc().attach(fd, ...SO_ATTACH_FILTER, header, size), "filter a socket");
}
