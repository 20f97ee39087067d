// `compare route` and `compare message`: a verdict, the octets side by side, then each listing.

import { type Fault, type FieldRole, formatAsPath, type Route } from "@polybgp/core";
import { UsageError } from "@polybgp/daemon/failure";
import { paint, type Style } from "@polybgp/daemon/text/style";
import { readAs, readInteger } from "@polybgp/daemon/values";
import {
  compareMessage,
  compareRoute,
  type DecodedMessage,
  type FieldRow,
  fieldRows,
  MESSAGE_KINDS,
  type MessageKind,
  type MessageOptions,
  parseRoute,
  type Rendition,
  type RouteText,
} from "@polybgp/inspect";
import { printResult } from "../../output/print.js";
import { type Cell, tableLines } from "../../output/table.js";
import { counted } from "../../views/words.js";
import { pageWidth, paragraph, sections, wrapRow } from "../decode/layout.js";
import { listingLines, spaced, styleOfRole } from "../decode/listing.js";
import { typeName } from "../decode/views.js";
import { optionsOf, type PeerFlags } from "./choices.js";
import { classLines, textOf } from "./versions.js";

export interface RouteFlags extends PeerFlags, RouteText {
  readonly community?: readonly string[];
}

export interface MessageFlags extends PeerFlags {
  readonly as: string;
  readonly routerId: string;
  readonly holdTime: string;
  readonly fault: Fault;
  readonly prefix: string;
}

interface Sent {
  readonly name: string;
  readonly message: DecodedMessage;
  readonly notes?: readonly string[];
}

const ROLE_WIDTH: number = "authentication".length;

function verdictLines(renditions: readonly Rendition[]): string[] {
  const width: number =
    Math.max(...renditions.map(({ name }: Rendition): number => name.length)) + 2;
  const under: string = " ".repeat(width);
  return renditions.flatMap(
    ({ name, message, losses, withheld, absence = "" }: Rendition, at: number): string[] => {
      const lead: string = name.padEnd(width);
      if (withheld) {
        // Versions that share a reason share its words, under the last of them.
        const isLast: boolean = renditions[at + 1]?.withheld?.reason !== withheld.reason;
        return [
          ...paragraph(lead, `withheld: ${withheld.reason}`, "red"),
          ...(isLast ? paragraph(under, `${withheld.why} ${withheld.remedy}`) : []),
        ];
      }
      if (!message) return paragraph(lead, absence, "red");
      const size: string = counted(message.hex.length / 2, "octet");
      if (losses.length === 0) return paragraph(lead, size, "green");
      return [
        ...paragraph(lead, `${size}, with losses:`, "yellow"),
        ...losses.flatMap((loss: string): string[] => paragraph(`${under}- `, loss)),
      ];
    },
  );
}

/** A message's octets by what they are for. */
function octetsByRole({ message }: Sent): Map<FieldRole | undefined, string> {
  const octets: Map<FieldRole | undefined, string> = new Map();
  const leaves: FieldRow[] = fieldRows(message.fields).filter(
    (row: FieldRow): boolean => !row.isGroup,
  );
  for (const { role, offset, length } of leaves) {
    octets.set(
      role,
      (octets.get(role) ?? "") + message.hex.slice(offset * 2, (offset + length) * 2),
    );
  }
  return octets;
}

function counterpartLines(sent: readonly Sent[]): string[] {
  if (sent.length < 2) return [];
  type ByRole = Map<FieldRole | undefined, string>;
  const columns: ByRole[] = sent.map(octetsByRole);
  const roles: Set<FieldRole | undefined> = new Set(
    columns.toReversed().flatMap((column: ByRole): (FieldRole | undefined)[] => [...column.keys()]),
  );
  const width: number = Math.floor((pageWidth() - ROLE_WIDTH) / sent.length) - 2;
  const widthOf = (column: number): number => (column === 0 ? ROLE_WIDTH : width);
  const headings: string[] = ["Field", ...sent.map(({ name }: Sent): string => name)];
  const rows: Cell[][] = [...roles].flatMap((role: FieldRole | undefined): Cell[][] =>
    wrapRow(
      [role ?? "other", ...columns.map((it: ByRole): string => spaced(it.get(role) ?? "") || "-")],
      widthOf,
      (): Style | undefined => styleOfRole(role),
    ),
  );
  return tableLines([], [...wrapRow(headings, widthOf, (): Style => "bold"), ...rows]);
}

function renditionLines(title: string, renditions: readonly Rendition[]): string[] {
  const sent: Sent[] = renditions.flatMap(({ name, message, notes }: Rendition): Sent[] =>
    message ? [{ name, message, notes }] : [],
  );
  return sections(
    paragraph("", title, "bold"),
    verdictLines(renditions),
    classLines(renditions.map(({ withheld }: Rendition): string | undefined => withheld?.reason)),
    counterpartLines(sent),
    ...sent.map(({ message, notes = [] }: Sent): string[] => [
      paint("bold", `BGP-${message.version} ${typeName(message)}, ${textOf(message.edition)}`),
      ...notes.flatMap((note: string): string[] => paragraph("  ", note, "dim")),
      ...listingLines(message),
    ]),
  );
}

export function runRoute(given: string | undefined, flags: RouteFlags): Promise<void> {
  // --community takes every word up to the next flag, and so a prefix that follows it.
  const isPrefix = (word: string): boolean => /\/|^[\d.]+$/.test(word);
  const words: readonly string[] = flags.community ?? [];
  const [prefix, other]: string[] = [
    ...(given === undefined ? [] : [given]),
    ...words.filter(isPrefix),
  ];
  if (other !== undefined)
    throw new UsageError(`give one prefix, and not both ${prefix} and ${other}`);
  const communities: string = words.filter((word: string): boolean => !isPrefix(word)).join();
  const route: Route = parseRoute({ ...flags, prefix, communities });
  const path: string =
    route.asPath.length > 0 ? `path ${formatAsPath(route.asPath)}` : "empty path";
  const title: string = `${route.prefix}, ${path}, next hop ${route.nextHop}`;
  return printResult(
    flags,
    compareRoute(route, optionsOf(flags)),
    (result: Rendition[]): string[] => renditionLines(title, result),
  );
}

export function runMessage(only: string | undefined, flags: MessageFlags): Promise<void> {
  const { routerId, fault, prefix } = flags;
  const holdTime: number = readInteger(flags.holdTime, 0, 0xffff);
  const as: number = readAs(flags.as);
  const options: MessageOptions = { ...optionsOf(flags), as, routerId, holdTime, fault, prefix };
  const titles: Record<MessageKind, string> = {
    open: `OPEN of AS ${as}`,
    keepalive: "KEEPALIVE",
    notification: `NOTIFICATION of ${fault}`,
    withdrawal: `Withdrawal of ${prefix}`,
  };
  type Result = [MessageKind, Rendition[]];
  const results: Result[] = (only ? [only as MessageKind] : MESSAGE_KINDS).map(
    (kind: MessageKind): Result => [kind, compareMessage(kind, options)],
  );
  return printResult(flags, only ? results[0][1] : Object.fromEntries(results), (): string[] =>
    sections(...results.map(([kind, it]: Result): string[] => renditionLines(titles[kind], it))),
  );
}
