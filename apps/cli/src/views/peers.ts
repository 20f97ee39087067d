import type { PeerReport } from "@polybgp/daemon/queries";
import { escapeText } from "@polybgp/daemon/text/escape";
import { paint } from "@polybgp/daemon/text/style";
import type { HistoryEntry } from "@polybgp/speaker";
import { type Cell, formatCount, indent, tableLines } from "../output/table.js";
import { formatDuration, versionName } from "./words.js";

const HEADINGS: readonly string[] = [
  "PEER",
  "ADDRESS",
  "AS",
  "STATE",
  "VERSION",
  "UP",
  "RECEIVED",
  "ACCEPTED",
  "ADVERTISED",
  "WITHHELD",
];

function stateCell({ state, enabled }: PeerReport): Cell {
  if (!enabled) return { text: `${state} (disabled)`, style: "dim" };
  return { text: state, style: state === "established" ? "green" : "red" };
}

function versionCell({ version, versions }: PeerReport): Cell {
  if (version === null) return "-";
  return { text: versionName(version), style: version < versions[0] ? "yellow" : undefined };
}

function whyDown({ enabled, lastError, history }: PeerReport): string {
  if (!enabled) return 'disabled; "polybgp peer PEER up" starts it again';
  return lastError?.reason ?? history.at(-1)?.message ?? "no connection yet";
}

/** The table of all peers, and under it why each that is down is so. */
export function peerTable(peers: readonly PeerReport[]): string[] {
  const rows: Cell[][] = peers.map((peer: PeerReport): Cell[] => [
    peer.name,
    peer.address,
    String(peer.as),
    stateCell(peer),
    versionCell(peer),
    peer.uptime === undefined ? "-" : formatDuration(peer.uptime),
    peer.received,
    peer.accepted,
    peer.advertised,
    peer.withheld,
  ]);
  const reasons: string[] = peers
    .filter((peer: PeerReport): boolean => peer.state !== "established")
    .map((peer: PeerReport): string => escapeText(`${peer.name} is down: ${whyDown(peer)}`));
  return [...tableLines(HEADINGS, rows), ...(reasons.length > 0 ? ["", ...reasons] : [])];
}

function listed(items: readonly string[]): string {
  return items.join(", ") || "none";
}

function tally(counts: Readonly<Record<string, number>>): string {
  return listed(
    Object.entries(counts)
      .filter(([, count]: [string, number]): boolean => count > 0)
      .map(([name, count]: [string, number]): string => `${formatCount(count)} ${name}`),
  );
}

function seconds(time: number | undefined): string | undefined {
  return time === undefined ? undefined : `${Number(time.toFixed(1))}s`;
}

function connectionFields(peer: PeerReport): Cell[][] {
  const { version, edition, uptime, lastError } = peer;
  const settled: boolean = version !== null;
  return [
    ["State", stateCell(peer)],
    ["Up for", uptime === undefined ? undefined : formatDuration(uptime)],
    ["Address", `${peer.address}${peer.dynamic ? ", from a range" : `, port ${peer.port}`}`],
    ["Our address", peer.localAddress],
    ["AS", `${peer.as}, ${peer.internal ? "internal" : "external"}`],
    ["Identifier", peer.identifier],
    ["Version", version === null ? undefined : `${versionName(version)} (${edition})`],
    ["Versions allowed", listed(peer.versions.map(String))],
    ["Families", settled ? listed(peer.families) : undefined],
    ["Our capabilities", settled ? listed(peer.localCapabilities) : undefined],
    ["Its capabilities", settled ? listed(peer.remoteCapabilities) : undefined],
    [
      "Last error",
      lastError ? `${lastError.reason} (${formatDuration(lastError.age)} ago)` : "none",
    ],
  ];
}

function timerFields({ timers }: PeerReport): Cell[][] {
  const running: string[] = Object.entries(timers.remaining).map(
    ([name, left]: [string, number]): string => `${name} in ${seconds(left)}`,
  );
  return [
    ["Hold time", seconds(timers.holdTime)],
    ["Its hold time", seconds(timers.remoteHoldTime)],
    ["Keepalive time", seconds(timers.keepaliveTime)],
    ["Connect retry", seconds(timers.connectRetry)],
    [
      "Advertisement",
      timers.advertisementInterval > 0 ? seconds(timers.advertisementInterval) : undefined,
    ],
    ["Timers running", listed(running)],
  ];
}

function counterFields(peer: PeerReport): Cell[][] {
  return [
    ["Routes received", `${formatCount(peer.received)}, ${formatCount(peer.accepted)} accepted`],
    ["Routes advertised", formatCount(peer.advertised)],
    ["Routes withheld", tally({ ...peer.withheldBy })],
    ["Messages received", tally(peer.messages.received)],
    ["Messages sent", tally(peer.messages.sent)],
    ["Flaps", String(peer.flaps)],
    ["Downgrades", String(peer.downgrades)],
  ];
}

/** All that is known of one peer. */
export function peerDetails(peer: PeerReport): string[] {
  const fields: Cell[][] = [
    ...connectionFields(peer),
    [],
    ...timerFields(peer),
    [],
    ...counterFields(peer),
  ].filter((row: Cell[]): boolean => row.length === 0 || row[1] !== undefined);
  const history: Cell[][] = peer.history.map(({ age, message }: HistoryEntry): Cell[] => [
    { text: `${formatDuration(age)} ago`, style: "dim" },
    message,
  ]);
  return [
    paint("bold", `Peer ${escapeText(peer.name)}`),
    ...indent(tableLines([], fields)),
    "",
    paint("bold", "History"),
    ...indent(history.length > 0 ? tableLines([], history) : ["nothing yet"]),
  ];
}
