import { escapeText, toJson } from "@polybgp/daemon/text/escape";
import { paint } from "@polybgp/daemon/text/style";
import {
  type DecodedMessage,
  describeInferences,
  type Fragment,
  type Place,
  toJsonLine,
} from "@polybgp/inspect";
import { counted } from "../../views/words.js";
import { paragraph } from "./layout.js";
import { listingLines, problemLines, unreadLines } from "./listing.js";

/** How many connections' inferences are remembered, so that each is told once. */
const MOST_TOLD = 10_000;

/** Gives the lines of each message in turn. */
export type View = (item: DecodedMessage | Fragment) => string[];

/** A message's type as the RFCs write it. */
export function typeName({ type, protocol }: DecodedMessage): string {
  if (protocol && type !== "unknown") return type.toUpperCase().replace("-", " ");
  return type === "unknown" ? "message" : type.toUpperCase().replace("OPEN-", "OPEN ");
}

function describePlace({ packet, time }: Place): string {
  const date: Date = new Date((time ?? Number.NaN) * 1000);
  if (Number.isNaN(date.getTime())) return `packet ${packet}`;
  return `packet ${packet}, ${date.toISOString().replace("T", " ").replace("Z", " UTC")}`;
}

function endsOf({ source, destination }: Place): string {
  return `${source} → ${destination}`;
}

function inferenceLines(message: DecodedMessage, lead: string): string[] {
  const inferred: string = describeInferences(message).join(", ");
  return inferred ? paragraph(lead, `inferred, since no OPENs settle it: ${inferred}`, "dim") : [];
}

function fullLines(item: DecodedMessage | Fragment): string[] {
  const { place, hex } = item;
  const title: string = item.kind === "message" ? `${item.name} ${typeName(item)}` : "Fragment";
  const facts: string[] = [
    counted(hex.length / 2, "octet"),
    ...(place ? [describePlace(place)] : []),
  ];
  const heading: string[] = [
    `${paint("bold", title)}, ${facts.join(", ")}`,
    ...(place ? paragraph("  ", endsOf(place)) : []),
  ];
  if (item.kind === "fragment") {
    return [...heading, ...paragraph("  ", item.reason, "yellow"), ...unreadLines(hex, 0)];
  }
  return [...heading, ...inferenceLines(item, "  "), ...listingLines(item), ...problemLines(item)];
}

/** Each message field by field. */
export function fullView(): View {
  let first = true;
  return (item: DecodedMessage | Fragment): string[] => {
    const gap: string[] = first ? [] : [""];
    first = false;
    return [...gap, ...fullLines(item)];
  };
}

/** One line for each message, under a heading wherever the connection changes. */
export function briefView(): View {
  let ends: readonly string[] = [];
  const told: Set<string> = new Set();
  return (item: DecodedMessage | Fragment): string[] => {
    const { place } = item;
    const lines: string[] = [];
    if (place && !(ends.includes(place.source) && ends.includes(place.destination))) {
      ends = [place.source, place.destination];
      lines.push(paint("bold", ends.join(" ↔ ")));
    }
    const arrow: string = place?.source === ends[0] ? "→" : "←";
    const packet: string = place ? `${String(place.packet).padStart(6)} ${arrow} ` : "";
    if (item.kind === "fragment") return [...lines, packet + paint("yellow", item.reason)];
    const lead: string = `${packet}${item.name}  ${typeName(item).padEnd(item.protocol ? 16 : 13)}  `;
    const { problem, summary } = item;
    const error: string | undefined =
      problem && `error at octet ${problem.offset}: ${problem.cause}`;
    lines.push((lead + paint(error ? "red" : undefined, escapeText(error ?? summary))).trimEnd());
    const inference: string = `${ends.toSorted()} ${describeInferences(item)}`;
    if (told.size > MOST_TOLD) told.clear();
    if (!told.has(inference)) lines.push(...inferenceLines(item, " ".repeat(packet.length + 2)));
    told.add(inference);
    return lines;
  };
}

/** One object for each message. */
export function jsonView(): View {
  return (item: DecodedMessage | Fragment): string[] => [toJson(toJsonLine(item))];
}
