import { type Fault, MessageError } from "../errors.js";
import { formatAddress } from "../routes/address.js";
import type { Dissection, Field, FieldRole, Message } from "./message.js";
import { checkOctets, toHex, uint16At, uint32At } from "./octets.js";

/** Reads a message from front to back, and can note each field on the way. */
export class OctetReader {
  offset = 0;
  /** The fault of reading past the end. */
  shortFault: Fault = "bad-length";
  readonly message: Uint8Array;
  private end: number;
  private fields: Field[] | undefined;

  constructor(message: Uint8Array, fields?: Field[]) {
    checkOctets("a message", message);
    this.message = message;
    this.end = message.length;
    this.fields = fields;
  }

  /** The octets left in the message, or in the enclosing `within`. */
  get remaining(): number {
    return this.end - this.offset;
  }

  uint8(name: string, role?: FieldRole): number {
    return this.noted(this.message[this.advance(name, 1, role)]);
  }

  uint16(name: string, role?: FieldRole): number {
    return this.noted(uint16At(this.message, this.advance(name, 2, role)));
  }

  uint32(name: string, role?: FieldRole): number {
    return this.noted(uint32At(this.message, this.advance(name, 4, role)));
  }

  /** A view of the next octets. An empty stretch is no field. */
  octets(name: string, length: number, role?: FieldRole): Uint8Array {
    const at: number = length === 0 ? this.offset : this.advance(name, length, role);
    const value: Uint8Array = this.message.subarray(at, at + length);
    if (this.fields && length > 0) this.describe(toHex(value));
    return value;
  }

  address(name: string, size: number, role?: FieldRole): string {
    return this.noted(formatAddress(this.octets(name, size, role)));
  }

  /** Passes over octets that were checked elsewhere. */
  skip(length: number): this {
    this.offset += length;
    return this;
  }

  /** Puts the value of the field that was read last into words. */
  describe(value: string): void {
    const last: Field | undefined = this.fields?.at(-1);
    if (last) last.value = value;
  }

  /** Gathers the fields that `read` reads under one. */
  group<T>(name: string, role: FieldRole | undefined, read: () => T): T {
    const siblings: Field[] | undefined = this.fields;
    if (!siblings) return read();
    const field: Field = { name, offset: this.offset, length: 0, role, children: [] };
    this.fields = field.children;
    try {
      return read();
    } finally {
      field.length = this.offset - field.offset;
      if (field.length > 0) siblings.push(field);
      this.fields = siblings;
    }
  }

  /** Lets `read` see only the next `length` octets. Running past them is `fault`. */
  within<T>(name: string, length: number, fault: Fault, read: () => T): T {
    this.require(name, length);
    const { end, shortFault } = this;
    this.end = this.offset + length;
    this.shortFault = fault;
    try {
      return read();
    } finally {
      this.end = end;
      this.shortFault = shortFault;
    }
  }

  private require(name: string, length: number): void {
    if (length <= this.remaining) return;
    const cause: string = `${name} needs ${length} octets, and ${this.remaining} are left`;
    throw new MessageError(this.shortFault, cause, { offset: this.offset });
  }

  private advance(name: string, length: number, role: FieldRole | undefined): number {
    this.require(name, length);
    const offset: number = this.offset;
    this.fields?.push({ name, offset, length, role });
    this.offset += length;
    return offset;
  }

  private noted<T>(value: T): T {
    if (this.fields) this.describe(String(value));
    return value;
  }
}

/** Runs a decoder with its fields noted, keeping those that were read before a fault. */
export function dissectWith<M extends Message>(
  octets: Uint8Array,
  read: (reader: OctetReader) => M,
): Dissection<M> {
  const fields: Field[] = [];
  try {
    return { fields, message: read(new OctetReader(octets, fields)) };
  } catch (error: unknown) {
    if (error instanceof MessageError) return { fields, error };
    throw error;
  }
}
