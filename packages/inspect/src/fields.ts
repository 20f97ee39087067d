import type { Field, FieldRole } from "@polybgp/core";

/** One field of a tree, as a row of a list. */
export interface FieldRow {
  readonly name: string;
  /** 0 for a field of the message itself. */
  readonly depth: number;
  readonly offset: number;
  readonly length: number;
  readonly value: string;
  /** Its own role, or else that of the nearest field around it. */
  readonly role?: FieldRole;
  /** Whether the rows after it take it apart. The other rows never overlap. */
  readonly isGroup: boolean;
}

function rowsUnder(fields: readonly Field[], depth: number, around?: FieldRole): FieldRow[] {
  return fields.flatMap((field: Field): FieldRow[] => {
    const { name, offset, length, value = "", role = around, children = [] } = field;
    const isGroup: boolean = children.length > 0;
    const row: FieldRow = { name, depth, offset, length, value, role, isGroup };
    return [row, ...rowsUnder(children, depth + 1, role)];
  });
}

/** A field tree as rows, in the order of the wire. */
export function fieldRows(fields: readonly Field[]): FieldRow[] {
  return rowsUnder(fields, 0);
}

/** The outermost fields of a role: a field's counterparts in another version's message. */
export function fieldsWithRole(fields: readonly Field[], role: FieldRole): Field[] {
  const found: Field[] = [];
  const search = (field: Field): void => {
    if (field.role === role) found.push(field);
    else field.children?.forEach(search);
  };
  fields.forEach(search);
  return found;
}
