// What all messages of rtnetlink(7) share, as <linux/netlink.h> lays it out.

/** The values of `nlmsg_type`. */
export const Type = {
  ERROR: 2,
  DONE: 3,
  GET_LINK: 18,
  GET_ADDRESS: 22,
  NEW_ROUTE: 24,
  DELETE_ROUTE: 25,
  GET_ROUTE: 26,
  GET_NEXT_HOP: 106,
} as const;

/** Where the fields of `nlmsghdr` are, and the body behind it. */
export const Header = { TYPE: 4, FLAGS: 6, SEQUENCE: 8, PORT: 12, BODY: 16 } as const;

/** The bits of `nlmsg_flags`. */
export const Flag = {
  REQUEST: 0x1,
  INTERRUPTED: 0x10,
  CAPPED: 0x100,
  DUMP: 0x300,
  EXCLUSIVE: 0x200,
  CREATE: 0x400,
  APPEND: 0x800,
} as const;

/** The kernel's numbers for the families. */
export const AF = { ipv4: 2, ipv6: 10 } as const;

/** The size of the struct that each kind of dump is asked for with. */
const DUMP_BODY = {
  [Type.GET_LINK]: 16,
  [Type.GET_ADDRESS]: 8,
  [Type.GET_ROUTE]: 12,
  [Type.GET_NEXT_HOP]: 8,
} as const;

const ERROR_TEXT = 1;

/** The types that ask for a dump. */
export type DumpType = keyof typeof DUMP_BODY;

/** How a request ended. */
export interface Outcome {
  readonly sequence: number;
  /** Zero for success. */
  readonly errno: number;
  /** The kernel's own words. */
  readonly text?: string;
}

/** A length with its padding. */
export function aligned(length: number): number {
  return (length + 3) & ~3;
}

/** Asks for all objects of a kind, in every family. */
export function dumpRequest(type: DumpType): Buffer {
  const out: Buffer = Buffer.alloc(Header.BODY + DUMP_BODY[type]);
  out.writeUInt32LE(out.length, 0);
  out.writeUInt16LE(type, Header.TYPE);
  out.writeUInt16LE(Flag.REQUEST | Flag.DUMP, Header.FLAGS);
  return out;
}

/** Cuts octets into records that each start with their own length, of `width` octets. */
export function recordsOf(octets: Buffer, width: number, minimum: number): Buffer[] {
  const found: Buffer[] = [];
  for (let at = 0; at + minimum <= octets.length; ) {
    const length: number = octets.readUIntLE(at, width);
    if (length < minimum || at + length > octets.length) break;
    found.push(octets.subarray(at, at + length));
    at += aligned(length);
  }
  return found;
}

/** The whole messages in a datagram. */
export function messagesOf(datagram: Buffer): Buffer[] {
  return recordsOf(datagram, 4, Header.BODY + 4);
}

/** The value of an attribute, of those that follow `start`. */
export function attributeOf(octets: Buffer, start: number, type: number): Buffer | undefined {
  for (let at: number = start; at + 4 <= octets.length; ) {
    const length: number = octets.readUInt16LE(at);
    if (length < 4 || at + length > octets.length) break;
    if (octets.readUInt16LE(at + 2) === type) return octets.subarray(at + 4, at + length);
    at += aligned(length);
  }
  return undefined;
}

/** The value of an attribute of four octets. */
export function numberOf(octets: Buffer, start: number, type: number): number | undefined {
  const value: Buffer | undefined = attributeOf(octets, start, type);
  return value?.length === 4 ? value.readUInt32LE(0) : undefined;
}

/** The value of an attribute that is a C string. */
export function textOf(octets: Buffer, start: number, type: number): string | undefined {
  return attributeOf(octets, start, type)?.toString().split("\0")[0];
}

/** Whether a message has a bit of `nlmsg_flags`. */
export function hasFlag(message: Buffer, flag: number): boolean {
  return (message.readUInt16LE(Header.FLAGS) & flag) !== 0;
}

/** What an error, or the end of a dump, says. Nothing for any other message. */
export function readOutcome(message: Buffer): Outcome | undefined {
  const type: number = message.readUInt16LE(Header.TYPE);
  if (type !== Type.ERROR && type !== Type.DONE) return undefined;
  return {
    sequence: message.readUInt32LE(Header.SEQUENCE),
    errno: Math.abs(message.readInt32LE(Header.BODY)),
    // Behind the number, an error that is capped repeats only the request's header.
    text: hasFlag(message, Flag.CAPPED)
      ? textOf(message, Header.BODY + 4 + Header.BODY, ERROR_TEXT)
      : undefined,
  };
}
